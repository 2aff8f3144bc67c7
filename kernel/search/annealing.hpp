// Simulated annealing, for good solutions early. It proves nothing.
#pragma once

#include "core/monitor.hpp"

namespace ocsp {

// Cools once, over about `work`, and offers the best assignment on the way.
void anneal(const Network& network, int64_t work, unsigned seed, Monitor& monitor);

}  // namespace ocsp
