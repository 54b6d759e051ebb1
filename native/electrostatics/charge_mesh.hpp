// A real mesh that atoms spread their charges on and read fields from.
#pragma once

#include <vector>

#include "electrostatics/stencil.hpp"

namespace mobilis::MOBILIS_ISA {

// Rows along z end in a halo that stands for their first nodes, so that a stencil's row is never split.
template <class Real>
class ChargeMesh {
 public:
  static constexpr int halo = electrostatics::maxOrder - 1;

  ChargeMesh(const std::array<int, 3>& size, int order)
      : size(size),
        order(order),
        spline(order),
        rowPacks((size[2] + halo - 1) / widestPack<Real> + 1),
        storage(static_cast<std::size_t>(size[0]) * size[1] * rowPacks) {
    for (int x = 0; x < size[0] + halo; x++) planeStart.push_back(x % size[0] * planeLength());
    for (int y = 0; y < size[1] + halo; y++) rowStart.push_back(y % size[1] * rowLength());
  }

  Pack<Real>* packs() { return &storage[0].lanes; }
  int packsPerRow() const { return rowPacks; }
  Real* row(int x, int y) { return nodes() + planeStart[x] + rowStart[y]; }

  // Makes the planes from `firstPlane` up to `endPlane` hold the charges. Each node adds up its atoms in their order,
  // whichever thread it belongs to.
  void spread(const std::vector<MeshPlace<Real>>& places, const double* charges, int firstPlane, int endPlane) {
    const std::size_t begin = firstPlane * planeLength(), length = (endPlane - firstPlane) * planeLength();
    std::fill_n(nodes() + begin, length, Real(0));
    std::vector<char> reaches(size[0]);
    for (int x = 0; x < size[0]; x++) {
      for (int i = 0; i < order; i++) reaches[x] |= static_cast<char>(planeStart[x + i] - begin < length);
    }
    withNodesFor(order, [&](auto count) {
      for (std::size_t atom = 0; atom < places.size(); atom++) {
        if (reaches[places[atom].node[0]]) spreadAtom<count>(places[atom], charges[atom], begin, length);
      }
    });
    forEachHaloNode(firstPlane, endPlane, [](Real& node, Real& image) { node += std::exchange(image, 0); });
  }

  void fillHalo(int firstPlane, int endPlane) {
    forEachHaloNode(firstPlane, endPlane, [](Real& node, Real& image) { image = node; });
  }

  // The interpolated value at each place.
  __attribute__((noinline)) void readValues(const MeshPlace<Real>* places, int count, Real* values) {
    withNodesFor(order, [&](auto nodeCount) {
      for (int atom = 0; atom < count; atom++) values[atom] = valueAt<nodeCount>(places[atom]);
    });
  }

  // Its derivatives by the three mesh coordinates.
  __attribute__((noinline)) void readSlopes(const MeshPlace<Real>* places, int count, std::array<Real, 3>* slopes) {
    withNodesFor(order, [&](auto nodeCount) {
      for (int atom = 0; atom < count; atom++) slopes[atom] = slopesAt<nodeCount>(places[atom]);
    });
  }

 private:
  Real* nodes() { return reinterpret_cast<Real*>(storage.data()); }
  std::size_t rowLength() const { return rowPacks * widestPack<Real>; }
  std::size_t planeLength() const { return size[1] * rowLength(); }

  template <class Visit>
  void forEachHaloNode(int firstPlane, int endPlane, Visit visit) {
    const int nz = size[2], count = order - 1;
    for (Real *at = nodes() + firstPlane * planeLength(), *end = nodes() + endPlane * planeLength(); at < end;
         at += rowLength()) {
      for (int z = 0, home = 0; z < count; z++, home = home + 1 == nz ? 0 : home + 1) visit(at[home], at[nz + z]);
    }
  }

  template <int Nodes>
  MOBILIS_INLINE void spreadAtom(const MeshPlace<Real>& place, double charge, std::size_t begin, std::size_t length) {
    using Row = NodeRow<Real, Nodes>;
    Real wx[electrostatics::maxOrder];
    spline.template weights<Nodes>(place.past[0]).storeAt(wx);
    const Row wy = spline.template weights<Nodes>(place.past[1]);
    const Row wz = spline.template weights<Nodes>(place.past[2]).scaledPlus(static_cast<Real>(charge));
    Row sheet[Nodes];
    Real* rows[Nodes];
    for (int j = 0; j < Nodes; j++) {
      sheet[j] = wz.scaledPlus(wy[j]);
      rows[j] = nodes() + rowStart[place.node[1] + j] + place.node[2];
    }
    const std::size_t* planes = &planeStart[place.node[0]];
#pragma GCC unroll 1
    for (int i = 0; i < Nodes; i++) {
      const std::size_t plane = planes[i];
      if (plane - begin >= length) continue;
      const Real weight = wx[i];
      for (int j = 0; j < Nodes; j++) sheet[j].scaledPlus(weight, Row::at(rows[j] + plane)).storeAt(rows[j] + plane);
    }
  }

  // Calls visit(i, j, the row of nodes along z).
  template <int Nodes, class Visit>
  MOBILIS_INLINE void forEachRow(const MeshPlace<Real>& place, Visit visit) {
    const Real* rows[Nodes];
    for (int j = 0; j < Nodes; j++) rows[j] = nodes() + rowStart[place.node[1] + j] + place.node[2];
#pragma GCC unroll 1
    for (int i = 0; i < Nodes; i++) {
      const std::size_t plane = planeStart[place.node[0] + i];
      for (int j = 0; j < Nodes; j++) visit(i, j, NodeRow<Real, Nodes>::at(rows[j] + plane));
    }
  }

  template <int Nodes>
  MOBILIS_INLINE Real valueAt(const MeshPlace<Real>& place) {
    using Row = NodeRow<Real, Nodes>;
    Real wx[electrostatics::maxOrder];
    spline.template weights<Nodes>(place.past[0]).storeAt(wx);
    Row sheet[Nodes]{}, line{};
    forEachRow<Nodes>(place, [&](int i, int j, const Row& row) { sheet[j] = row.scaledPlus(wx[i], sheet[j]); });
    const Row wy = spline.template weights<Nodes>(place.past[1]);
    for (int j = 0; j < Nodes; j++) line = sheet[j].scaledPlus(wy[j], line);
    return line.dot(spline.template weights<Nodes>(place.past[2]));
  }

  template <int Nodes>
  MOBILIS_INLINE std::array<Real, 3> slopesAt(const MeshPlace<Real>& place) {
    using Row = NodeRow<Real, Nodes>;
    Real wx[electrostatics::maxOrder], dx[electrostatics::maxOrder];
    spline.template weights<Nodes>(place.past[0]).storeAt(wx);
    spline.template derivatives<Nodes>(place.past[0]).storeAt(dx);
    Row sheet[Nodes]{}, sheetByX[Nodes]{}, line{}, lineByX{}, lineByY{};
    forEachRow<Nodes>(place, [&](int i, int j, const Row& row) {
      sheet[j] = row.scaledPlus(wx[i], sheet[j]);
      sheetByX[j] = row.scaledPlus(dx[i], sheetByX[j]);
    });
    const Row wy = spline.template weights<Nodes>(place.past[1]),
              dy = spline.template derivatives<Nodes>(place.past[1]);
    for (int j = 0; j < Nodes; j++) {
      line = sheet[j].scaledPlus(wy[j], line);
      lineByX = sheetByX[j].scaledPlus(wy[j], lineByX);
      lineByY = sheet[j].scaledPlus(dy[j], lineByY);
    }
    const Row wz = spline.template weights<Nodes>(place.past[2]);
    return {lineByX.dot(wz), lineByY.dot(wz), line.dot(spline.template derivatives<Nodes>(place.past[2]))};
  }

  std::array<int, 3> size;
  int order;
  Spline<Real> spline;
  int rowPacks;
  std::vector<AlignedPack<Real>> storage;
  // By node, wrapped into the mesh.
  std::vector<std::size_t> planeStart, rowStart;
};

}  // namespace mobilis::MOBILIS_ISA
