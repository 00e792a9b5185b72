<?xml version="1.0" encoding="UTF-8" ?>
<!-- A vessel in 3D. The fluid has two meshes, as a finite-volume solver has, and the wall writes
     its move in each window. Intima can play either participant. -->
<precice-configuration>
  <data:vector name="DisplacementDelta" />
  <data:vector name="Force" />

  <mesh name="Fluid-Nodes" dimensions="3">
    <use-data name="DisplacementDelta" />
  </mesh>
  <mesh name="Fluid-Faces" dimensions="3">
    <use-data name="Force" />
  </mesh>
  <mesh name="Solid-Mesh" dimensions="3">
    <use-data name="DisplacementDelta" />
    <use-data name="Force" />
  </mesh>

  <participant name="Fluid">
    <provide-mesh name="Fluid-Nodes" />
    <provide-mesh name="Fluid-Faces" />
    <receive-mesh name="Solid-Mesh" from="Solid" />
    <read-data name="DisplacementDelta" mesh="Fluid-Nodes" />
    <write-data name="Force" mesh="Fluid-Faces" />
    <mapping:nearest-projection direction="read" from="Solid-Mesh" to="Fluid-Nodes"
                                constraint="consistent" />
    <mapping:nearest-projection direction="write" from="Fluid-Faces" to="Solid-Mesh"
                                constraint="conservative" />
  </participant>
  <participant name="Solid">
    <provide-mesh name="Solid-Mesh" />
    <read-data name="Force" mesh="Solid-Mesh" />
    <write-data name="DisplacementDelta" mesh="Solid-Mesh" />
  </participant>

  <m2n:sockets acceptor="Fluid" connector="Solid" />

  <coupling-scheme:serial-implicit>
    <participants first="Fluid" second="Solid" />
    <time-window-size value="2e-4" />
    <max-time-windows value="50" />
    <max-iterations value="100" />
    <exchange data="Force" mesh="Solid-Mesh" from="Fluid" to="Solid" />
    <exchange data="DisplacementDelta" mesh="Solid-Mesh" from="Solid" to="Fluid" />
    <relative-convergence-measure data="DisplacementDelta" mesh="Solid-Mesh" limit="1e-5" />
    <acceleration:IQN-ILS>
      <data name="DisplacementDelta" mesh="Solid-Mesh" />
    </acceleration:IQN-ILS>
  </coupling-scheme:serial-implicit>
</precice-configuration>
