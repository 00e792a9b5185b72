# Released headers keep their paths: for each one that has moved, the build writes a header that
# forwards to it. Intima's own libraries do not see these.
set(intima_forwarding ${PROJECT_BINARY_DIR}/include/released)
target_include_directories(intima_core INTERFACE
                           $<BUILD_INTERFACE:$<${intima_for_programs}:${intima_forwarding}>>)

function(intima_forward old new)
  foreach(name IN LISTS ARGN)
    # No guard, since Highway includes one of these several times.
    file(CONFIGURE OUTPUT ${intima_forwarding}/intima/${old}/${name}.h
         CONTENT "#include <intima/@new@/@name@.h>\n" @ONLY)
  endforeach()
endfunction()

# The wave problem was released as a part of the other modules, all of which link the core.
intima_bring_along(core waves)

intima_forward(core core/settings document key settings value units unit_grammar expression profile)
intima_forward(core core/signals bracket_table column_headings delimited_text fourier_file heartbeat
               sampled_signal time_signal waveform)
intima_forward(core core/numerics algebra cholesky communicator curve curved_cell gmres lagrange
               overlap womersley)
intima_forward(core waves absorbing_layers wave_participant)
intima_forward(core waves/media grid_medium regular_grid spectral_medium spectral_space)
intima_forward(core waves/kernels spectral_sweep spectral_sweep-inl)
intima_forward(core waves/meshes wave_mesh)
intima_forward(meshes meshes/formats gmsh_file gmsh_library gmsh_names)
intima_forward(meshes meshes/vessels gmsh_import graded_mesh lumen vessel_geometry)
intima_forward(meshes waves/meshes section_builder wave_boundaries wave_geometry wave_import)
intima_forward(structure waves/media elasticity)
intima_forward(coupling coupling/relaxations secants)
intima_forward(coupling coupling/mappings mapping)
intima_forward(coupling waves/schemes wave_coupler wave_interface wave_limits)
intima_forward(fluid fluid/ends outlet developed_flow)
intima_forward(fluid fluid/section assembly constrained_system convection flow_predictor fluid
               point_values space steady_solver step_solver trace vessel_end wall_shear wall_slip)
intima_forward(fluid fluid/solvers distribution linear_solver panel_factors trilinos_errors)
intima_forward(fluid waves/media acoustics)
intima_forward(drivers drivers/commands commands comparison key_reference)
intima_forward(drivers drivers/results checkpoints checkpoint_format cycle_statistics field_series
               line_field output_file result_folder table vtu)
intima_forward(drivers drivers/report movie report_page run_report)
intima_forward(drivers drivers/problems/vessel analysis linear_theory start_up vessel vessel_case
               vessel_fields vessel_monitor vessel_scales vessel_simulation)
intima_forward(drivers/problems/vessel/precice drivers/problems/vessel/sides one_side)
intima_forward(drivers drivers/problems/waves comparison_report wave_case wave_layers wave_view)
intima_forward(drivers waves wave_resolution wave_source)
