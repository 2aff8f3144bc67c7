// Orders of the variables in which each function spans few places, as Russian doll search needs.
#pragma once

#include "core/monitor.hpp"

namespace ocsp {

// How many places ahead the functions of a variable reach, on average over the variables.
double mean_reach(const Network& network, const std::vector<int>& order);

// Breadth first from a far end of a connected network, as Cuthill and McKee order sparse matrices.
// Then each variable is drawn again and again to the middle of its functions.
std::vector<int> banded_order(const Network& network, Monitor& monitor);

}  // namespace ocsp
