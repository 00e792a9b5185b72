#include "intima/drivers/results/result_folder.h"

#include <fmt/format.h>
#include <fnmatch.h>

#include "intima/core/error.h"
#include "intima/core/text.h"
#include "intima/drivers/problem.h"

namespace intima {
namespace {

namespace fs = std::filesystem;

constexpr const char* list_name = ".intima-results";
constexpr std::string_view list_header =
    "# The files here that Intima made, and may replace. Format 1.\n";

bool is_there(const fs::path& path) {
  std::error_code error;
  return fs::exists(fs::symlink_status(path, error));
}

bool stays_inside(std::string_view name) {
  return !name.empty() && name[0] != '#' && name[0] != '/' && name.find("..") == std::string::npos;
}

bool is_named_as_result(const std::string& name) {
  const auto is = [&](const std::string& pattern) {
    return fnmatch((pattern + "?(.partial)").c_str(), name.c_str(), FNM_EXTMATCH) == 0;
  };
  const std::string six_digits = "[0-9][0-9][0-9][0-9][0-9][0-9]";
  const std::string step = six_digits + "?([0-9])?([0-9])?([0-9])";
  for (const Problem& problem : problems())
    if (std::any_of(problem.occasional_files.begin(), problem.occasional_files.end(), is))
      return true;
  for (const Problem& problem : problems())
    for (const std::string& file : result_files(problem))
      if (is(file) ||
          (file.ends_with(".pvd") && is(fmt::format("fields/{}-{}?(.+([0-9])).?(p)vtu",
                                                    fs::path(file).stem().string(), step))))
        return true;
  return is("checkpoints/step-" + six_digits + "[0-9][0-9][0-9].rank-+([0-9])");
}

}  // namespace

ResultFolder::ResultFolder(fs::path path) : path_(std::move(path)) {
  try {
    std::error_code error;
    if (fs::create_directories(path_, error); error) throw std::runtime_error(error.message());
    list_ = std::make_unique<OutputFile>(path_ / list_name, UINTMAX_MAX);
  } catch (const std::exception& error) {
    throw InputError(fmt::format("{}: results cannot go here ({}). Choose another folder with -o.",
                                 path_.string(), error.what()));
  }
  if (!list_->try_lock())
    throw InputError(fmt::format(
        "{}: another run is writing here. Wait for it, or choose another folder with -o.",
        path_.string()));
  const std::string text = read_bytes(path_ / list_name, UINTMAX_MAX);
  // A name whose file is gone is forgotten, so that the user may take it.
  for (const auto line : split(text, '\n'))
    if (stays_inside(line) && is_there(path_ / line)) names_.emplace(line);
  if (text.empty()) list_->append(list_header);
}

void ResultFolder::rewrite_list() {
  std::string text(list_header);
  for (const auto& name : names_) text += name + '\n';
  list_->cut(0);
  list_->append(text);
}

void ResultFolder::check_free(const std::vector<std::string>& names) const {
  for (const auto& name : names) {
    const fs::path file = path_ / name;
    if (is_there(file) &&
        (!names_.contains(name) || !fs::is_regular_file(fs::symlink_status(file))))
      throw InputError(
          fmt::format("{}: this file is not a result of Intima's, and will not be overwritten. "
                      "Move it, or choose another folder with -o.",
                      file.string()));
  }
}

void ResultFolder::adopt_copied_results() {
  const fs::path summary = path_ / "summary.json";
  if (names_.contains("summary.json") || !fs::is_regular_file(fs::symlink_status(summary))) return;
  const std::string text = read_bytes(summary, UINTMAX_MAX);
  for (const char* key : {"\"format\"", "\"status\"", "\"time_step\"", "\"fluid_solves_per_step\""})
    if (text.find(key) == std::string::npos) return;
  for (const std::string folder : {"", "checkpoints/", "fields/"}) {
    std::error_code absent;
    for (const auto& entry : fs::directory_iterator(path_ / folder, absent))
      if (const std::string name = folder + entry.path().filename().string();
          fs::is_regular_file(entry.symlink_status()) && is_named_as_result(name))
        names_.insert(name);
  }
  rewrite_list();
}

void ResultFolder::sync() {
  list_->sync();
  sync_folder(path_);
}

void ResultFolder::clear() {
  // Checkpoints go first: none must outlast the rows that it counts on.
  for (const auto& name : names("checkpoints/")) remove(name);
  for (const auto& name : names("")) remove(name);
  rewrite_list();
}

fs::path ResultFolder::claim(const std::string& name) {
  const std::string partial = partial_name(name).string();
  check_free({name, partial});
  fs::create_directories((path_ / name).parent_path());
  for (const auto& own : {name, partial})
    if (names_.insert(own).second) list_->append(own + '\n');
  return path_ / name;
}

void ResultFolder::write(const std::string& name, std::string_view bytes) {
  write_atomically(claim(name), bytes);
}

void ResultFolder::remove(const std::string& name) {
  if (names_.erase(name) == 0) return;
  names_.erase(partial_name(name).string());
  const fs::path file = path_ / name;
  std::error_code ignored;
  if (file.filename() == list_name) {
    ResultFolder(file.parent_path()).clear();  // The folder of one variant of a comparison.
  }
  for (const auto& own : {file, partial_name(file)})
    if (fs::is_regular_file(fs::symlink_status(own))) fs::remove(own);
  if (name.find('/') != std::string::npos && !fs::is_symlink(file.parent_path()))
    fs::remove(file.parent_path(), ignored);  // Only an empty folder goes.
}

std::vector<std::string> ResultFolder::names(const std::string& prefix) const {
  std::vector<std::string> found;
  for (auto name = names_.lower_bound(prefix); name != names_.end() && name->starts_with(prefix);
       ++name)
    found.push_back(*name);
  return found;
}

}  // namespace intima
