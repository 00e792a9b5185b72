#pragma once

#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "intima/core/settings/units.h"
#include "intima/core/settings/value.h"

namespace intima {

/// The declaration of one key of a case. Validation, `intima keys` and the reference in the docs
/// all come from it.
///
///     Key("coupling.tolerance", "Relative residual that ends a step.").number().above(0)
///         .by_default(1e-6)
class Key {
 public:
  Key(std::string name, std::string help) : name_(std::move(name)), help_(std::move(help)) {}

  // The forms that the value may take. A key may have several.
  /// A number, or a text with a unit such as "3 mm".
  Key& number(Dimension dimension = {});
  /// A number whose dimension depends on other keys; read it with Settings::quantity().
  Key& quantity(std::string unit);
  Key& integer();
  Key& flag();
  Key& text();
  Key& path();
  /// A path that may also name a folder.
  Key& or_folder();
  Key& choice(std::vector<std::string> words);
  Key& or_auto();
  Key& expression(std::vector<std::string> variables);
  /// The expression may also name fields of the mesh, so it is parsed only when it is read.
  Key& with_fields();
  /// A list of rows of `width` numbers.
  Key& table(int width);
  /// Rows of numbers, each of which may have a unit.
  Key& matrix(Dimension dimension);
  /// A list of values in the forms above; with `or_single`, also one value alone.
  Key& list(int shortest, int longest, bool or_single = false);

  Key& above(double bound);
  Key& at_least(double bound);
  Key& below(double bound);
  Key& at_most(double bound);

  Key& by_default(Value value);
  Key& required();
  /// Required, except where the key `other` is that word; or is given at all, for "". A key may
  /// have several exemptions.
  Key& required_unless(std::string other, std::string word);

  /// Takes back required(), for a model that can do without.
  Key& optional();
  /// The same forms, range and default, under another name.
  Key copy_as(std::string name, std::string help) const;

  /// The key may also stand in a table such as [outlet.NAME], for that one alone.
  Key& per_name();
  /// A resumed run may have another value: it changes neither the discrete problem nor a column.
  Key& free_on_resume();
  /// Its default may differ with the run's length or the release, so a resumed run that leaves it
  /// open takes it from the checkpoint.
  Key& kept_on_resume();

  const std::string& name() const { return name_; }
  const std::string& help() const { return help_; }
  const Value& default_value() const { return default_; }
  const std::vector<std::string>& words() const { return words_; }
  const std::vector<std::string>& variables() const { return variables_; }
  bool is_required() const { return required_; }
  using Exemption = std::pair<std::string, std::string>;
  const std::vector<Exemption>& exemptions() const { return exemptions_; }
  bool is_path() const { return path_; }
  bool takes_folder() const { return folder_; }
  bool is_per_name() const { return per_name_; }
  bool is_free_on_resume() const { return free_on_resume_; }
  bool is_kept_on_resume() const { return kept_on_resume_; }
  bool in_range(double number) const;

  std::string describe_type() const;
  std::string describe_range() const;
  std::string describe_unit() const;

  /// The value with its units converted. Throws InputError, without a place, if it does not fit.
  Value checked(const Value& value, UnitSystem system) const;

 private:
  Value checked_item(const Value& value, UnitSystem system) const;
  Value checked_text(const std::string& text, UnitSystem system) const;
  Value checked_table(const Value& value) const;
  Value checked_number(double number) const;
  [[noreturn]] void refuse(const Value& value) const;

  std::string name_;
  std::string help_;
  std::optional<Dimension> dimension_;
  std::string unit_;
  bool integer_ = false;
  bool matrix_ = false;
  bool flag_ = false;
  bool text_ = false;
  bool path_ = false;
  bool folder_ = false;
  bool fields_ = false;
  std::vector<std::string> words_;
  std::vector<std::string> variables_;
  int table_width_ = 0;
  int shortest_ = 0;
  int longest_ = 0;
  bool single_ = true;
  double lowest_ = -std::numeric_limits<double>::infinity();
  double highest_ = std::numeric_limits<double>::infinity();
  bool lowest_allowed_ = true;
  bool highest_allowed_ = true;
  Value default_;
  bool required_ = false;
  bool per_name_ = false;
  bool free_on_resume_ = false;
  bool kept_on_resume_ = false;
  std::vector<Exemption> exemptions_;
};

using Keys = std::vector<Key>;

/// Adds the keys whose names are not there yet.
void append(Keys& keys, const Keys& more);

}  // namespace intima
