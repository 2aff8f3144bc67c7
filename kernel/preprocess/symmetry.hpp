// Neighbouring variables that can trade values in any assignment without changing its cost.
#pragma once

#include "core/monitor.hpp"

namespace ocsp {

// Requires the values of such variables to ascend, which keeps an optimum. Only variables
// in nothing but binary tables are compared. Returns the number of pairs that were ordered.
int break_symmetries(Network& network, Monitor& monitor);

}  // namespace ocsp
