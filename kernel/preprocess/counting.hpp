// A proof by counting, which takes resolution and arc consistency exponential time.
//
// A *demand* is a set of values of which one must be taken: a domain, or a clause. A *slot* is a
// set of values that exclude each other. Demands that share no value need a slot each.
#pragma once

#include "core/monitor.hpp"

namespace ocsp {

// Whether some demands have too few slots for any solution to be under the ceiling.
bool is_refuted_by_counting(const Network& network, Monitor& monitor);

}  // namespace ocsp
