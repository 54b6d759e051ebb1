#pragma once

#include <algorithm>
#include <limits>
#include <stdexcept>
#include <tuple>
#include <type_traits>
#include <vector>

#include "pair_laws/law.hpp"

namespace mobilis::pair_laws {

// Cubic pieces, evenly in r². The terms are a factor, the first r², the pieces per unit of r², the number of the first
// piece, and that of the last one less the first. See src/pair-laws/table.ts.
struct Table : Law {
  static constexpr const char* name = "table";
  static constexpr int termCount = 5;
  static constexpr bool needsDistance = false, hasPieces = true;
  // Four powers of the energy, and four of F/r.
  static constexpr int pieceLength = 8;

  void load(const std::vector<double>& given) {
    if (given.empty() || given.size() % pieceLength != 0 || given.size() > pieceLength << 24)
      throw std::invalid_argument("pieces has the wrong length");
    pieces = {{given.begin(), given.end()}, given};
    lastPiece = static_cast<int>(given.size() / pieceLength) - 1;
  }

  // Closer than the table begins, the force is not a number, which stops the run.
  template <class Real, class Math, class Vector>
  MOBILIS_LAW PairTerm<Vector> at(const Separation<Vector>& separation, const Vector* terms) const {
    const Real* all = std::get<std::vector<Real>>(pieces).data();
    const Vector along = (separation.r2 - terms[1]) * terms[2], zero{}, last = Real(lastPiece) - zero;
    const auto within = [&](Vector x, Vector most) { return x > zero ? (x < most ? x : most) : zero; };
    const Vector whole = Math::truncate(within(along, terms[4])), t = along - whole;
    const Vector piece = within(whole + terms[3], last);
    Vector energy[4], force[4];
    Math::gatherFours(all, pieceLength, piece, energy);
    Math::gatherFours(all + 4, pieceLength, piece, force);
    const Vector factor = along < zero ? std::numeric_limits<Real>::quiet_NaN() - zero : terms[0];
    return {factor * (energy[0] + t * (energy[1] + t * (energy[2] + t * energy[3]))),
            factor * (force[0] + t * (force[1] + t * (force[2] + t * force[3])))};
  }

 private:
  std::tuple<std::vector<float>, std::vector<double>> pieces;
  int lastPiece = 0;
};

}  // namespace mobilis::pair_laws
