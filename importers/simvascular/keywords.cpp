// From Parameters.cpp of svMultiPhysics, and READFILES.f, READMSH.f and LOADMSH.f of svFSI.
#include "intima/importers/simvascular/simvascular.h"

namespace intima {

const Vocabulary& simvascular_keywords() {
  static const Vocabulary vocabulary = {
      "svMultiPhysics or svFSI",
      {{"",
        "Number_of_spatial_dimensions|Number_of_time_steps|Time_step_size|"
        "Number_of_initialization_time_steps|Continue_previous_simulation|"
        "Simulation_initialization_file_path|Save_results_to_VTK_format|"
        "Increment_in_saving_VTK_files|Increment_in_saving_restart_files|Add_mesh|Add_equation",
        "Spectral_radius_of_infinite_time_step|Searched_file_name_to_trigger_stop|Check_IEN_order|"
        "Name_prefix_of_saved_VTK_files|Start_saving_after_time_step|Save_averaged_results|"
        "Start_averaging_from_zero|Save_results_in_folder|Overwrite_restart_file|Restart_file_name|"
        "Convert_BIN_to_VTK_format|Verbose|Warning|Debug|Colorful_terminal_output|"
        "Use_separator_in_the_history_file",
        {{"Starting_time_step|Simulation_start_time", "0", "a start at a later time"},
         {"Simulation_requires_remeshing", "false", "remeshing during a run"},
         {"Add_projection", "", "several meshes"},
         {"Add_RIS_projection|Add_URIS_mesh|Add_IB", "", "an immersed valve or body"},
         {"Contact|Contact_model", "", "contact"},
         {"Precomputed_solution", "", "a flow that is read in place of being solved"}}},
       {"Add_mesh",
        "Mesh_file_path|Mesh_scale_factor|Add_face|Set_mesh_as_shell|Prestress_file_path|"
        "Initial_displacements_file_path|Initial_pressures_file_path|Initial_velocities_file_path",
        "Domain|Domain_file_path|Quadrature_modifier_TET4|Fiber_direction|Fiber_direction_file_"
        "path|"
        "Fiber_directions_file_path|Number_of_fiber_directions|Transmural_coordinate_file_path",
        {{"Set_mesh_as_fibers", "false", "a mesh of fibres"},
         {"Connectivity_file_path|Coordinates_file_path|Gambit_mesh_file_path|Set_domain|"
          "Convert_elements_to_biquadratic_elements",
          "", "this format of mesh"}}},
       {"Add_face",
        "Face_file_path",
        "Quadrature_modifier_TRI3",
        {{"End_nodes_face_file_path|Vtk_file_path|Connectivity_file", "", "this format of face"}}},
       {"Add_equation",
        "Add_BC|Domain|Variable_wall_properties",
        "Coupled|Min_iterations|Max_iterations|Tolerance|LS|LS_type|Output|Remesher|ECGLeads|"
        "Use_taylor_hood_type_basis|Explicit_geometric_coupling|Initialize_RCR_from_flow",
        {{"Initialize|Prestress", "false", "a run that only prepares the wall"},
         {"Add_BF", "", "a body force"},
         {"Couple_to_genBC|Couple_to_cplBC|Couple_to_svZeroD|svZeroDSolver_interface|"
          "svOneDSolver_interface",
          "", "ends that another program drives"}}},
       {"Add_equation|Domain",
        "Equation|Density|Fluid_density|Viscosity|Backflow_stabilization_coefficient|Solid_density|"
        "Elasticity_modulus|Poisson_ratio|Shell_thickness",
        // No equation of flow uses these, or they only stabilise it.
        "Momentum_stabilization_coefficient|Continuity_stabilization_coefficient|Mass_damping|"
        "Conductivity|Source_term|Constitutive_model|Dilational_penalty_model|Penalty_parameter|"
        "Fiber_reinforcement_stress|Active_stress|Electrophysiology_model|Stimulus|Myocardial_zone|"
        "Anisotropic_conductivity|Isotropic_conductivity|ODE_solver|Time_step_for_integration|"
        "Time_step_size|Absolute_tolerance|Relative_tolerance|Maximum_iterations|"
        "Feedback_parameter_for_stretch_activated_currents|Excitation_contraction_coupling|"
        "CEP_model_parameters_file_path",
        {{"Force_x|Force_y|Force_z", "0", "a body force"},
         {"Inverse_darcy_permeability", "0", "a porous medium"}}},
       {"Viscosity",
        "Value|Limiting_high_shear_rate_viscosity|Limiting_low_shear_rate_viscosity|"
        "Shear_rate_tensor_multiplier|Shear_rate_tensor_exponent|Power_law_index|"
        "Asymptotic_viscosity_parameter|Yield_stress_parameter|Low_shear_rate_threshold"},
       {"Variable_wall_properties", "Wall_properties_file_path"},
       {"Add_BC",
        "Type|Time_dependence|Value|Temporal_values_file_path|Fourier_coefficients_file_path|"
        "Ramp_function|Bct_file_path|Temporal_and_spatial_values_file_path|Profile|Impose_flux|"
        "Zero_out_perimeter|Effective_direction|RCR_values|Distal_pressure|Initial_pressure|"
        "Stiffness|Damping|Prestress_file_path|Initial_displacements_file_path",
        "Weakly_applied|Penalty_parameter|Penalty_parameter_normal|Penalty_parameter_tangential|"
        "Follower_pressure_load|CST_shell_bc_type|Traction_multiplier|Resistance",
        {{"Spatial_profile_file_path", "", "a profile that is given node by node"},
         {"Spatial_values_file_path|Traction_values_file_path", "",
          "a load that is given node by node"},
         {"Coupling_interface", "", "an end that another program drives"},
         {"Apply_along_normal_direction", "false", "a support along the normal alone"},
         {"Impose_on_state_variable_integral", "false", "a given displacement of the fluid"},
         {"Undeforming_neu_face|Clamped_Neu_face", "false", "a face that moves as a whole"}}},
       {"RCR_values",
        "Proximal_resistance|Capacitance|Distal_resistance|Distal_pressure|Initial_pressure"},
       {"LS|LS_type", "",
        "Linear_algebra|Preconditioner|Use_trilinos_for_assembly|Max_iterations|Tolerance|"
        "Absolute_tolerance|Krylov_space_dimension|NS_GM_max_iterations|NS_GM_tolerance|"
        "NS_CG_max_iterations|NS_CG_tolerance"}}};
  return vocabulary;
}

}  // namespace intima
