// From input_fform.cxx and input.config of svSolver, and cmd.cxx of svPre.
#include "intima/importers/svsolver/svsolver.h"

namespace intima {

const Vocabulary& svsolver_keywords() {
  static const Vocabulary vocabulary = {
      "svSolver",
      {{"",
        "Default Input File|Density|Viscosity|Number of Timesteps|Time Step Size|"
        "Time Varying Boundary Conditions From File|BCT File Type|Number of BCT Files|"
        "BCT Time Scale Factor|Number of Coupled Surfaces|Pressure Coupling|"
        "Backflow Stabilization Coefficient|Number of Resistance Surfaces|"
        "List of Resistance Surfaces|Resistance Values|Number of RCR Surfaces|List of RCR Surfaces|"
        "RCR Values From File|Number of COR Surfaces|List of COR Surfaces|COR Values From File|"
        "Deformable Wall|Thickness of Vessel Wall|Young Mod of Vessel Wall|Density of Vessel Wall|"
        "Poisson Ratio of Vessel Wall|Variable Wall Thickness and Young Mod|External Tissue "
        "Support|"
        "Spring Constant of External Support|Damping Constant of External Support|External "
        "Pressure",
        // Output.
        "Number of Timesteps between Restarts|Verbosity Level|Print Statistics|"
        "Print Average Solution|Print Error Indicators|Print FieldView|Print Wall Fluxes|"
        "Print Residual at End of Step|Dump CFL|Data Block Format|Number of Force Surfaces|"
        "Surface ID's for Force Calculation|Force Calculation Method|Apply Wall Deformation|"
        "Number of Surfaces which Output Pressure and Flow|List of Output Surfaces|"
        "Surface ID for Integrated Mass|Density Scaling|Velocity Scaling|Pressure Scaling|"
        "Temperature Scaling|Entropy Scaling|Solver Task|"
        // Discretisation.
        "BCT Matching Type|Basis Function Order|Time Integration Rule|Time Integration Rho "
        "Infinity|"
        "Predictor at Start of Step|Weak Form|Flow Advection Form|Tau Matrix|Tau Time Constant|"
        "Tau C Scale Factor|Discontinuity Capturing|Include Viscous Correction in Stabilization|"
        "Lumped Mass Fraction on Left-hand-side|Lumped Mass Fraction on Right-hand-side|"
        "Quadrature Rule on Interior|Quadrature Rule on Boundary|Number of Elements Per Block|"
        "Entropy Form of Pressure Constraint on Weight Space|Shear Constant of Vessel Wall|"
        "Number of Wall Properties per Node|Wall Mass Matrix for LHS|Wall Stiffness Matrix for LHS|"
        // Solvers.
        "Step Construction|Residual Control|Residual Criteria|Residual Tolerance|"
        "Minimum Required Iterations|Solver Type|svLS Type|Number of GMRES Sweeps per Solve|"
        "Number of Krylov Vectors per GMRES Sweep|Number of Solves per Left-hand-side Formation|"
        "Tolerance on Momentum Equations|Tolerance on Continuity Equations|"
        "Tolerance on svLS NS Solver|Maximum Number of Iterations for svLS NS Solver|"
        "Maximum Number of Iterations for svLS Momentum Loop|"
        "Maximum Number of Iterations for svLS Continuity Loop|"
        "Tolerance on ACUSIM Pressure Projection|ACUSIM Verbosity Level|"
        "Minimum Number of Iterations per Nonlinear Iteration|"
        "Maximum Number of Iterations per Nonlinear Iteration|"
        "Number of Velocity Projection Vectors|Number of Pressure Projection Vectors|"
        "Velocity Delta Ratio|Pressure Delta Ratio|"
        // What only counts beside a keyword that is refused, or is never read.
        "Thermal Conductivity|Temperature Solver Tolerance|Prandtl Number|Conductivity Law|"
        "Number of Solves of Temperature per Left-hand-side Formation|Scalar Diffusivity|"
        "Scalar Advection Form|Use Conservative Scalar Convection Velocity|"
        "Scalar Discontinuity Capturing|Scalar 1 Solver Tolerance|Scalar 2 Solver Tolerance|"
        "Scalar 3 Solver Tolerance|Scalar 4 Solver Tolerance|"
        "Number of Solves of Scalar 1 per Left-hand-side Formation|"
        "Number of Solves of Scalar 2 per Left-hand-side Formation|"
        "Number of Solves of Scalar 3 per Left-hand-side Formation|"
        "Number of Solves of Scalar 4 per Left-hand-side Formation|Body Force|"
        "Body Force Pressure Gradient|Bond Number|Rotating Frame of Reference Rotation Rate|"
        "Specific Heat|Number of Solves per Time Step|"
        "Shear Law|Bulk Viscosity Law|List of Impedance Surfaces|Impedance From File|"
        "List of Neumann Surfaces|List of Dirichlet Surfaces|List of Normal Constrained Surfaces|"
        "Number of Timesteps for GenBC Initialization|Find the GenBC Inside the Running Directory|"
        "List of Surfaces which zero out in-plane tractions|Number of Constrained Surfaces|"
        "List of Constrained Surfaces|Constrained Surface Information From File",
        {{"Number of Impedance Surfaces", "0", "an outlet that convolves its past flow"},
         {"Number of Neumann Surfaces|Number of Dirichlet Surfaces", "0",
          "an end that the program GenBC drives"},
         {"Number of Normal Constrained Surfaces|Number of Surfaces which zero out in-plane "
          "tractions",
          "0", "a constraint on an outlet's flow"},
         {"Lagrange Multipliers", "False", "a constraint on an outlet's flow"},
         {"Body Force Option", "None", "a body force"},
         {"Rotating Frame of Reference", "False", "a rotating frame"},
         {"Surface Tension Option", "No", "surface tension"},
         {"Solve Heat", "False", "heat"},
         {"Solve Scalars", "0", "a transported scalar"},
         {"Solve Flow", "True", "a run without flow"},
         {"Equation of State", "Incompressible", "a compressible fluid"},
         {"Viscous Control", "Viscous", "a flow without viscosity in 3D"},
         {"iALE", "0", "this moving mesh"},
         {"ntseq", "1", "several sequences of steps"}}}},
      true};
  return vocabulary;
}

const Vocabulary& svpre_keywords() {
  static const Vocabulary vocabulary = {
      "svPre",
      {{"",
        "mesh_and_adjncy_vtu|mesh_vtu|set_surface_id_vtp|noslip_vtp|prescribed_velocities_vtp|"
        "pressure_vtp|zero_pressure_vtp|bct_create|bct_analytical_shape|bct_period|bct_point_"
        "number|"
        "bct_fourier_mode_number|bct_flip|fluid_density|fluid_viscosity|initial_pressure|"
        "initial_velocity|deformable_wall_vtp|deformable_wall_vtp_simple|fix_free_edge_nodes_vtp|"
        "deformable_pressure|deformable_solve_displacements|deformable_direct_solve_displacements|"
        "deformable_solve_varwall_displacements|varwallprop_write_vtp|read_all_variables_vtu|"
        "read_pressure_velocity_vtu|read_pressure_vtu|read_velocity_vtu|read_displacements_vtu|"
        "read_accelerations_vtu|read_solution_restart|read_displacements_restart|"
        "read_accelerations_restart|read_displacements",
        "verbose|ascii_format|cvsolver_node_order|adjacency|number_of_nodes|number_of_elements|"
        "number_of_mesh_edges|number_of_mesh_faces|number_of_variables|write_geombc|write_restart|"
        "write_numstart|bct_merge_on|bct_write_dat|bct_write_vtp|deformable_create_mesh_vtp|"
        "deformable_write_vtk_mesh|deformable_write_feap|wall_displacements_write_vtp|"
        "append_displacements|append_varwallprop|varwallprop_write_vtk|"
        // These only serve the first displacement, or fill the file of varwallprop_write_vtp.
        "deformable_E|deformable_nu|deformable_thickness|deformable_kcons|set_surface_thickness_"
        "vtp|"
        "set_surface_E_vtp|set_surface_ks_vtp|set_surface_cs_vtp|set_surface_p0_vtp|"
        "set_surface_initial_E_vtp|solve_varwall_thickness|solve_varwall_E|solve_varwall_ks|"
        "solve_varwall_cs|solve_varwall_p0|solve_transient_varwall_E|read_varwallprop_vtu|"
        "read_varwallprop_restart|read_varwallprop_geombc",
        {{"nodes|elements|boundary_faces|noslip|prescribed_velocities|zero_pressure|pressure|"
          "set_surface_id|deformable_wall|fix_free_edge_nodes|deformable_create_mesh|"
          "set_surface_thickness|set_surface_Evw|set_surface_ks|set_surface_cs|set_surface_p0|"
          "set_surface_initial_Evw",
          "", "svPre's older files, which list nodes and elements in place of VTK's"}}}},
      true};
  return vocabulary;
}

}  // namespace intima
