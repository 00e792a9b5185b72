<?xml version="1.0" encoding="UTF-8" ?>
<precice-configuration>
  <data:vector name="Displacement" />
  <data:vector name="Force" />

  <mesh name="Fluid-Mesh" dimensions="2">
    <use-data name="Displacement" />
    <use-data name="Force" />
  </mesh>
  <mesh name="Wall-Mesh" dimensions="2">
    <use-data name="Displacement" />
    <use-data name="Force" />
  </mesh>

  <participant name="Fluid">
    <provide-mesh name="Fluid-Mesh" />
    <receive-mesh name="Wall-Mesh" from="Wall" />
    <read-data name="Displacement" mesh="Fluid-Mesh" />
    <write-data name="Force" mesh="Fluid-Mesh" />
    <mapping:nearest-projection direction="read" from="Wall-Mesh" to="Fluid-Mesh"
                                constraint="consistent" />
    <mapping:nearest-projection direction="write" from="Fluid-Mesh" to="Wall-Mesh"
                                constraint="conservative" />
  </participant>
  <participant name="Wall">
    <provide-mesh name="Wall-Mesh" />
    <read-data name="Force" mesh="Wall-Mesh" />
    <write-data name="Displacement" mesh="Wall-Mesh" />
  </participant>

  <m2n:sockets acceptor="Fluid" connector="Wall" />

  <coupling-scheme:serial-implicit>
    <participants first="Fluid" second="Wall" />
    <time-window-size value="5e-5" />
    <max-time value="0.015" />
    <max-iterations value="100" />
    <exchange data="Force" mesh="Wall-Mesh" from="Fluid" to="Wall" />
    <exchange data="Displacement" mesh="Wall-Mesh" from="Wall" to="Fluid" />
    <relative-convergence-measure data="Displacement" mesh="Wall-Mesh" limit="1e-6" />
    <acceleration:IQN-ILS>
      <data name="Displacement" mesh="Wall-Mesh" />
    </acceleration:IQN-ILS>
  </coupling-scheme:serial-implicit>
</precice-configuration>
