// A contact law as numbers. src/granular checks the coefficients and derives these; src/granular/native-models.ts
// lists the forms in the same order.
#pragma once

#include <vector>

#include "dynamics/values.hpp"
#include "granular/mdr_state.hpp"

namespace mobilis::granular {

enum class NormalForm { hooke, hertz, dmt, jkr, mdr };
enum class DampingForm { velocity, massVelocity, viscoelastic, restitution, mdrScaled, mdrConstant };
enum class TangentialForm { viscous, spring, classicViscous, classicSpring };
enum class RollingForm { none, sds };
enum class TwistingForm { none, sds, marshall };
enum class HeatForm { none, radius, area };

// Each submodel's history takes a whole number of these.
constexpr int quadLength = 4;

template <class Form>
struct FrictionLaw {
  Form form{};
  double stiffness = 0, damping = 0, friction = 0;
  // Of its history, in a contact's row.
  int offset = 0;
};

struct ContactModel {
  struct Normal {
    NormalForm form{};
    // k, which is 4E*/3 for the laws that are given a modulus.
    double stiffness = 0;
    double surfaceEnergy = 0;
    // A JKR contact lasts while the gap cubed is below this times the effective radius.
    double neckCubedOverRadius = 0;
  } normal;
  struct Damping {
    DampingForm form{};
    double factor = 0;
  } damping;
  struct Tangential : FrictionLaw<TangentialForm> {
    bool byRadius = false, storesForce = false, rescales = false;
  } tangential;
  FrictionLaw<RollingForm> rolling;
  FrictionLaw<TwistingForm> twisting;
  struct Heat {
    HeatForm form{};
    double factor = 0;
  } heat;
  mdr::Material material;
  bool limitsDamping = false, isSynchronized = false, isClassic = false;
  int historyLength = 0;
  // Equal for models whose histories mean the same.
  double signature = 0;

  bool isMdr() const { return normal.form == NormalForm::mdr; }
  bool conducts() const { return heat.form != HeatForm::none; }
  bool neckHolds(double gap, double effectiveRadius) const {
    return gap * gap * gap < normal.neckCubedOverRadius * effectiveRadius;
  }
};

// How one evaluation treats time and history.
struct Stepping {
  double dt = 0;
  bool advance = false;
  // False when a run resumes: it must then leave no trace at all.
  bool keepsHistory = true;
};

// The settings hold a row of each number for each model.
std::vector<ContactModel> readModels(const dynamics::Values& settings);

}  // namespace mobilis::granular
