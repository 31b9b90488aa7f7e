// The heart of DLS. The cost is a quartic in the three Cayley parameters, so its stationary points
// are the 27 roots of three cubics. Their Macaulay matrix has the 120 monomials up to degree seven,
// and its Schur complement on the 27 with no power above two has those roots' monomials as
// eigenvectors.
#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <map>

#include "posefit/kernels/minimal_solvers.hpp"

namespace posefit_kernels {
namespace {

// A monomial's code is 100, 10 and 1 times its three powers, so codes add when they multiply.
using Polynomial = std::map<int, double>;
constexpr std::array<int, 3> kVariables{100, 10, 1};
constexpr Eigen::Index kRoots = 27;

int power_of(int monomial, std::size_t variable) { return monomial / kVariables[variable] % 10; }

/// The first variable whose cube divides the monomial; 3 if there is none.
std::size_t cubed_variable(int monomial) {
  std::size_t variable = 0;
  while (variable < 3 && power_of(monomial, variable) < 3) ++variable;
  return variable;
}

/// An entry of (1 − sᵀs)·I + 2·[s]× + 2·s·sᵀ.
Polynomial cayley_entry(std::size_t row, std::size_t column) {
  Polynomial entry{{kVariables[row] + kVariables[column], 2}};
  if (row != column) {
    entry[kVariables[3 - row - column]] = (column + 1) % 3 == row ? 2 : -2;
    return entry;
  }
  entry[0] = 1;
  for (const int variable : kVariables) entry[2 * variable] -= 1;
  return entry;
}

std::array<Polynomial, 3> cost_gradient(const double* omega) {
  std::array<Polynomial, 3> gradient;
  for (std::size_t i = 0; i < 81; ++i) {
    const Polynomial right = cayley_entry(i / 9 % 3, i / 27);
    for (const auto& [a, a_factor] : cayley_entry(i % 3, i % 9 / 3)) {
      for (const auto& [b, b_factor] : right) {
        for (std::size_t k = 0; k < 3; ++k) {
          const int power = power_of(a + b, k);
          if (power > 0)
            gradient[k][a + b - kVariables[k]] += power * omega[i] * a_factor * b_factor;
        }
      }
    }
  }
  return gradient;
}

/// Each monomial's place. The 27 that stay come last.
std::map<int, Eigen::Index> monomial_places() {
  std::map<int, Eigen::Index> places;
  for (const bool stays : {false, true}) {
    for (int monomial = 0; monomial <= 700; ++monomial) {
      const int degree = power_of(monomial, 0) + power_of(monomial, 1) + power_of(monomial, 2);
      if (degree <= 7 && (cubed_variable(monomial) == 3) == stays)
        places.emplace(monomial, places.size());
    }
  }
  return places;
}

}  // namespace

std::vector<std::array<double, 3>> cayley_stationary_points(const double* omega) {
  const std::array<Polynomial, 3> gradient = cost_gradient(omega);
  // Its values at the roots are the eigenvalues, so it must not favour any direction.
  const Polynomial separator{{100, 0.537}, {10, -0.791}, {1, 0.293}};
  const std::map<int, Eigen::Index> places = monomial_places();
  const auto size = static_cast<Eigen::Index>(places.size());
  Eigen::MatrixXd macaulay = Eigen::MatrixXd::Zero(size, size);
  for (const auto& [monomial, row] : places) {
    const std::size_t variable = cubed_variable(monomial);
    const int multiplier = variable == 3 ? monomial : monomial - 3 * kVariables[variable];
    for (const auto& [term, factor] : variable == 3 ? separator : gradient[variable]) {
      macaulay(row, places.at(multiplier + term)) = factor;
    }
  }
  const Eigen::Index gone = size - kRoots;
  const Eigen::MatrixXd eliminated =
      Eigen::PartialPivLU<Eigen::MatrixXd>(macaulay.topLeftCorner(gone, gone))
          .solve(Eigen::MatrixXd(macaulay.topRightCorner(gone, kRoots)));
  const Eigen::MatrixXd schur = macaulay.bottomRightCorner(kRoots, kRoots) -
                                macaulay.bottomLeftCorner(kRoots, gone).lazyProduct(eliminated);
  const Eigen::EigenSolver<Eigen::MatrixXd> solver(schur);
  // This frame's matrix is singular. The caller has three others.
  if (solver.info() != Eigen::Success) return {};

  // Noise can push a double root off the real line, and the caller polishes each.
  constexpr double kNearlyReal = 0.01;
  const Eigen::MatrixXd& vectors = solver.pseudoEigenvectors();
  std::vector<std::array<double, 3>> roots;
  for (Eigen::Index k = 0; k < kRoots; ++k) {
    const std::complex<double> value = solver.eigenvalues()[k];
    if (!(std::abs(value.imag()) < kNearlyReal * (1 + std::abs(value.real())))) continue;
    const auto at = [&](int monomial) {
      return vectors(places.at(monomial) - gone, k) / vectors(places.at(0) - gone, k);
    };
    const std::array<double, 3> root{at(100), at(10), at(1)};
    if (std::abs(root[0]) + std::abs(root[1]) + std::abs(root[2]) < 1e6) roots.push_back(root);
  }
  return roots;
}

}  // namespace posefit_kernels
