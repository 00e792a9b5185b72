#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "intima/drivers/progress.h"
#include "intima/drivers/simulation.h"

namespace intima {

/// What follows the command's name on the command line.
struct Arguments {
  std::string subject;  ///< The case, the section, the example or the file.
  std::string output;
  std::vector<std::string> set;
  std::vector<std::string> vary;
  bool resume = false;
  bool json = false;
  bool markdown = false;
  std::string config;
  std::string participant;
};

// Each returns the exit code, or throws.
int run_command(const Arguments& arguments, const Console& console);
int precice_command(const Arguments& arguments, const Console& console);
int compare_command(const Arguments& arguments, const Console& console);
int check_command(const Arguments& arguments, const Console& console);
int analyze_command(const Arguments& arguments, const Console& console);
int keys_command(const Arguments& arguments, const Console& console);
int init_command(const Arguments& arguments, const Console& console);
// These are the vessel's own, in problems/vessel/commands/.
int mesh_command(const Arguments& arguments, const Console& console);
int import_command(const Arguments& arguments, const Console& console);
int init_from_mesh(const Arguments& arguments, const Console& console);

/// What `check --json` prints.
Json check_case(const Document& document);
/// A shipped case as `file`, and any mesh that must go beside it. Throws InputError.
std::map<std::filesystem::path, std::string> example_files(const std::string& name,
                                                           const std::filesystem::path& file);

/// NAME.toml, or where -o says.
std::filesystem::path case_to_write(const Arguments& arguments, const std::string& name);
/// Throws InputError, and writes none, if one of them exists.
void write_new_files(const std::map<std::filesystem::path, std::string>& files);

namespace exit_code {
constexpr int other = 1;
constexpr int bad_input = 2;
constexpr int simulation_failed = 3;
constexpr int by_signal = 128;
}  // namespace exit_code

}  // namespace intima
