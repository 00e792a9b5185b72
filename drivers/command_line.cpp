#include "intima/drivers/command_line.h"

#include <boost/make_shared.hpp>
#include <boost/program_options.hpp>
#include <fmt/format.h>
#include <malloc.h>
#include <unistd.h>

#include <iostream>

#include "intima/core/error.h"
#include "intima/core/numerics/communicator.h"
#include "intima/core/text.h"
#include "intima/drivers/commands/commands.h"

namespace intima {
namespace {

namespace po = boost::program_options;

struct Command {
  std::string name;
  std::string usage;
  std::string help;
  int (*execute)(const Arguments&, const Console&);

  bool takes(const std::string& option) const { return usage.find(option) != std::string::npos; }
};

const std::vector<Command> commands = {
    {"run", "CASE [-o DIR] [--set KEY=VALUE]... [--resume]",
     "Runs one simulation, also under mpirun. Results go to results/NAME by default.", run_command},
    {"compare", "CASE [--vary KEY=A,B,...]... [-o DIR] [--set KEY=VALUE]...",
     "Runs every combination of the values, or a standard line-up of couplings.", compare_command},
    {"check", "CASE [--json] [--set KEY=VALUE]...",
     "Validates a case and prints what was understood, without stepping.", check_command},
    {"analyze", "CASE [--json] [--set KEY=VALUE]...",
     "Predicts which relaxation factors converge, and whether explicit coupling is stable.",
     analyze_command},
    {"keys", "[SECTION] [--markdown]", "Lists the keys of a case.", keys_command},
    {"init", "[EXAMPLE | MESH] [-o FILE] [--set KEY=VALUE]...",
     "Writes a starter case, from an example or for your surface or mesh; or lists the examples.",
     init_command},
    {"mesh", "INPUT [-o MESH] [--json] [--set KEY=VALUE]...",
     "Lists and draws the faces of a surface, a mesh or a case. With -o, meshes it as .vtu or "
     ".msh.",
     mesh_command},
    {"import", "INPUT [-o FILE]",
     "Turns the input of SimVascular's solvers, openBF or jaxFlowSim into a case.", import_command},
    {"precice", "CASE --config FILE --participant NAME [-o DIR] [--set KEY=VALUE]... [--resume]",
     "Plays the fluid or the wall of a case as that participant of a preCICE configuration.",
     precice_command}};

po::options_description options_of(const Command* command, Arguments& arguments) {
  po::options_description options("Options", 100);
  const auto add = [&](const std::string& shown, const char* name, const po::value_semantic* value,
                       const char* help) {
    const auto option = boost::make_shared<po::option_description>(name, value, help);
    if (command == nullptr || command->takes(shown)) options.add(option);
  };
  add("-o ", "output,o", po::value(&arguments.output)->value_name("PATH"), "Where to write.");
  add("--set", "set", po::value(&arguments.set)->value_name("KEY=VALUE"),
      "Overrides a key. The value is TOML, or else a bare text.");
  add("--vary", "vary", po::value(&arguments.vary)->value_name("KEY=A,B,..."),
      "The values to compare for a key.");
  add("--config", "config", po::value(&arguments.config)->value_name("FILE"),
      "preCICE's configuration.");
  add("--participant", "participant", po::value(&arguments.participant)->value_name("NAME"),
      "The participant in it to play.");
  add("--resume", "resume", po::bool_switch(&arguments.resume),
      "Goes on from the newest checkpoint, to this or a later end.");
  add("--json", "json", po::bool_switch(&arguments.json), "Prints JSON.");
  add("--markdown", "markdown", po::bool_switch(&arguments.markdown),
      "Prints all keys as a page of the manual.");
  options.add_options()("help,h", "Prints this help.");
  return options;
}

void print_help(const Command* only, std::ostream& out) {
  if (only == nullptr)
    out << "Intima simulates blood flow in compliant vessels, and compares couplings.\n\n";
  for (const Command& command : commands)
    if (only == nullptr || only == &command)
      out << fmt::format("intima {} {}\n    {}\n", command.name, command.usage, command.help);
  if (only == nullptr) out << "intima --version\n";
  Arguments unused;
  out << '\n'
      << options_of(only, unused)
      << "\nExit codes: 0 done, 2 bad input, 3 the simulation failed, 1 anything else, 128 + "
         "signal.\n";
}

const Command& find_command(const std::string& name) {
  std::vector<std::string> names;
  for (const Command& command : commands) {
    if (command.name == name) return command;
    names.push_back(command.name);
  }
  throw InputError(fmt::format(
      "{} is not a command. Did you mean `intima {}`? The commands are: {}.", in_quotes(name),
      name.ends_with(".toml") ? "run " + name : nearest(name, names), join(names)));
}

int dispatch(const std::vector<std::string>& words, const Console& console) {
  if (words.empty() || words[0] == "--help" || words[0] == "-h" || words[0] == "help") {
    print_help(nullptr, words.empty() ? console.errors : console.out);
    return words.empty() ? exit_code::bad_input : 0;
  }
  if (words[0] == "--version") {
    console.out << "intima " << INTIMA_VERSION << '\n';
    return 0;
  }
  const Command& command = find_command(words[0]);
  const auto refuse = [&](const std::string& reason) {
    throw InputError(fmt::format("{}. Usage: intima {} {}", reason, command.name, command.usage));
  };
  Arguments arguments;
  po::options_description options = options_of(&command, arguments);
  options.add_options()("subject", po::value(&arguments.subject));
  po::variables_map given;
  try {
    po::store(
        po::command_line_parser(std::vector(words.begin() + 1, words.end()))
            .options(options)
            .positional(po::positional_options_description().add("subject", 1))
            .style(po::command_line_style::unix_style ^ po::command_line_style::allow_guessing)
            .run(),
        given);
    po::notify(given);
  } catch (const po::error& error) {
    refuse(error.what());
  }
  if (given.count("help") > 0) {
    print_help(&command, console.out);
    return 0;
  }
  if (command.takes("CASE") && arguments.subject.empty()) refuse("name a case file");
  if (command.takes("INPUT") && arguments.subject.empty()) refuse("name a file");
  if (command.takes("--config") && (arguments.config.empty() || arguments.participant.empty()))
    refuse("give --config and --participant");
  return command.execute(arguments, console);
}

/// Where every rank has the error, the first tells it. Otherwise this one does, and ends the rest.
int report(const std::string& message, int code) {
  const bool everywhere = ranks::all_failed();
  if (!everywhere || ranks::is_first())
    for (const auto line : split(message, '\n')) std::cerr << "error: " << line << std::endl;
  if (!everywhere) ranks::abort(code);
  return code;
}

/// Only the first copy speaks. The others give it time to, since a launcher may end all at once.
int refuse_launch(const ranks::ForeignLaunch& launch) {
  if (launch.copy > 0) {
    sleep(2);
  } else {
    std::cerr << "error: " << foreign_launch_message(launch) << '\n';
  }
  ranks::stop();
  return exit_code::bad_input;
}

}  // namespace

std::string foreign_launch_message(const ranks::ForeignLaunch& launch) {
  return fmt::format(
      "{} has started {} copies of Intima that cannot reach each other, because Intima uses Open "
      "MPI. Start it with Open MPI's launcher (mpirun.openmpi on Debian), or with srun --mpi=pmix. "
      "If separate runs are meant, set INTIMA_SERIAL=1.",
      launch.launcher, launch.copies);
}

std::string message_of(const std::exception& error) {
  const std::string message = error.what();
  return std::string(trim(message.substr(0, message.find("Stacktrace:"))));
}

int run_command_line(int argc, const char* const* argv) {
  // Each iteration frees large vectors and takes them again. Handing them back to the system in
  // between costs page faults, which ranks on one machine also wait on each other for.
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 1 << 30);
  int code = 0;
  try {
    ranks::start_if_launched();
    if (const auto launch = ranks::foreign_launch()) return refuse_launch(*launch);
    std::ostream silent(nullptr);
    const Console console{ranks::is_first() ? std::cout : silent,
                          ranks::is_first() ? std::cerr : silent,
                          isatty(STDOUT_FILENO) != 0 && ranks::size() == 1};
    code = dispatch({argv + 1, argv + argc}, console);
  } catch (const InputError& error) {
    code = report(error.what(), exit_code::bad_input);
  } catch (const SimulationFailure& failure) {
    code = report(failure.what(), exit_code::simulation_failed);
  } catch (const std::bad_alloc&) {
    code = report("out of memory. Take a coarser mesh, or solver.method = \"krylov\".",
                  exit_code::other);
  } catch (const std::exception& error) {
    code = report(message_of(error), exit_code::other);
  } catch (...) {
    code = report("a library failed without saying why.", exit_code::other);
  }
  if (!std::cout.flush()) {
    std::cerr
        << "error: cannot write to standard output. Check the disk, or the file it goes to.\n";
    if (code == 0) code = exit_code::other;
  }
  ranks::stop();
  return code;
}

}  // namespace intima
