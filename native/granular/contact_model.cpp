#include "granular/contact_model.hpp"

#include <string>

namespace mobilis::granular {
namespace {

class ModelReader {
 public:
  ModelReader(const dynamics::Values& settings, std::size_t row) : settings(settings), row(row) {}

  // A number that the model's submodels do not have is 0.
  double operator()(const std::string& key) const { return settings.has(key) ? settings.rows(key).at(row) : 0; }

  template <class Form>
  Form form(const std::string& role, Form last) const {
    return static_cast<Form>(settings.indices(role + ".form", 1, static_cast<int>(last) + 1).at(row));
  }

  template <class Form>
  void friction(FrictionLaw<Form>& law, const std::string& role, Form last) const {
    const auto& number = *this;
    law = {form(role, last), number(role + ".stiffness"), number(role + ".damping"), number(role + ".friction")};
  }

 private:
  const dynamics::Values& settings;
  std::size_t row;
};

// The same rule as `assemble` in src/granular/model.ts, so that either back end can take up the other's histories.
void layOutHistory(ContactModel& model) {
  int length = model.isMdr() ? mdr::historyLength : 0;
  const auto place = [&](int& offset, bool hasHistory) {
    offset = length;
    if (hasHistory) length += quadLength;
  };
  const TangentialForm sliding = model.tangential.form;
  place(model.tangential.offset, sliding == TangentialForm::spring || sliding == TangentialForm::classicSpring);
  place(model.rolling.offset, model.rolling.form != RollingForm::none);
  place(model.twisting.offset, model.twisting.form != TwistingForm::none);
  model.historyLength = length;
}

ContactModel readModel(const ModelReader& read) {
  ContactModel model;
  model.normal = {read.form("normal", NormalForm::mdr), read("normal.stiffness"), read("normal.surfaceEnergy"),
                  read("normal.neckCubedOverRadius")};
  model.material = {read("normal.youngsModulus"), read("normal.poissonRatio"), read("normal.yieldStress"),
                    read("normal.surfaceEnergy"), read("normal.bulkThreshold")};
  model.damping = {read.form("damping", DampingForm::mdrConstant), read("damping.factor")};
  read.friction(model.tangential, "tangential", TangentialForm::classicSpring);
  model.tangential.byRadius = read("tangential.byRadius") != 0;
  model.tangential.storesForce = read("tangential.storesForce") != 0;
  model.tangential.rescales = read("tangential.rescales") != 0;
  read.friction(model.rolling, "rolling", RollingForm::sds);
  read.friction(model.twisting, "twisting", TwistingForm::marshall);
  model.heat = {read.form("heat", HeatForm::area), read("heat.factor")};
  model.limitsDamping = read("limitsDamping") != 0;
  model.isSynchronized = read("isSynchronized") != 0;
  model.isClassic = read("isClassic") != 0;
  model.signature = read("signature");
  layOutHistory(model);
  return model;
}

}  // namespace

std::vector<ContactModel> readModels(const dynamics::Values& settings) {
  std::vector<ContactModel> models;
  for (std::size_t row = 0; row < settings.rows("signature").size(); row++)
    models.push_back(readModel(ModelReader(settings, row)));
  if (models.empty()) throw std::invalid_argument("there is no contact model");
  for (const auto& model : models)
    if (model.isMdr() && models.size() > 1) throw std::invalid_argument("mdr must be the only contact model");
  return models;
}

}  // namespace mobilis::granular
