// What the propagator promises, worked out afresh and without its cached supports.
#include "propagation/propagator.hpp"

namespace ocsp {

namespace {

// An audit reads every cell, so a long search has one only now and then.
constexpr int64_t ALWAYS_AUDITED = 500, AUDIT_PERIOD = 101;  // propagations

// Multiplying by a large odd number and folding spreads each number over the whole word.
uint64_t mix(uint64_t hash, int64_t number) {
    hash = (hash + uint64_t(number) + 1) * 0x9e3779b97f4a7c15;
    return hash ^ hash >> 32;
}

uint64_t mix(uint64_t hash, const std::vector<Cost>& costs) {
    for (Cost cost : costs) hash = mix(hash, cost);
    return hash;
}

}  // namespace

bool Propagator::is_audit_due() const {
    return propagations_ <= ALWAYS_AUDITED || propagations_ % AUDIT_PERIOD == 0;
}

// Of all that `pop` must restore. Values, arcs and rows may come back in another order, so their
// hashes are summed.
uint64_t Propagator::fingerprint() const {
    uint64_t hash = mix(0, {bound_, pruned_at_, free_count_});
    for (int x = 0; x < network_.count(); ++x) {
        const Variable& variable = variables_[x];
        hash = mix(hash, {is_free(x), variable.support, variable.shift, variable.worst,
                          variable.nary_degree, variable.binary_weight, variable.nary_weight});
        hash = mix(hash, variable.unary);
        for (int a : variable.domain()) hash += mix(0, a);
        for (const Arc& arc : variable.arcs) hash += mix(arc.other, arc.binary->projected);
    }
    for (const Nary& nary : nary_tables_) {
        hash = mix(hash, nary.free);
        for (int index = 0; index < nary.live; ++index) hash += mix(0, nary.rows[index]);
        if (nary.is_ternary())
            for (const std::vector<Cost>& projected : nary.projected) hash = mix(hash, projected);
    }
    return hash;
}

void Propagator::assert_edac() const {
    for (int x : free_variables()) {
        assert_node_consistent(x);
        for (const Arc& arc : variables_[x].arcs) assert_supported(x, arc);
    }
    for (const Nary& nary : nary_tables_) {
        const std::vector<int>& scope = nary.function->scope;
        const auto free =
            std::count_if(scope.begin(), scope.end(), [&](int x) { return is_free(x); });
        OCSP_ASSERT(nary.free == 0 || nary.free == free);
        if (nary.is_ternary()) assert_supported(nary);
    }
}

void Propagator::assert_node_consistent(int x) const {
    OCSP_ASSERT(domain(x).size() > 1);
    OCSP_ASSERT(contains(x, support(x)) && unary(x, support(x)) == 0);
    for (int a : domain(x)) {
        OCSP_ASSERT(0 <= unary(x, a) && unary(x, a) <= worst(x));
        OCSP_ASSERT(bound_ + unary(x, a) < ceiling_);
    }
}

void Propagator::assert_supported(int x, const Arc& arc) const {
    const int y = arc.other;
    OCSP_ASSERT(is_free(y));
    for (int a : domain(x)) {
        bool has_simple_support = false, has_full_support = false;
        for (int b : domain(y)) {
            const Cost cost = arc.cost(a, b);
            OCSP_ASSERT(cost >= 0);
            has_simple_support |= cost == 0;
            has_full_support |= cost + unary(y, b) == 0;
        }
        OCSP_ASSERT(has_simple_support);
        if (x < y) OCSP_ASSERT(has_full_support);
        if (a == support(x) && is_existential_) OCSP_ASSERT(has_full_support);
    }
}

void Propagator::assert_supported(const Nary& nary) const {
    const auto [x, y, z] = nary.variables;
    for (int a : domain(x)) {
        bool has_full_support = false;
        for (int b : domain(y))
            for (int c : domain(z)) {
                const size_t cell = a * nary.strides[0] + b * nary.strides[1] + c * nary.strides[2];
                const Cost cost = nary.cells[cell] - nary.projected[0][a] - nary.projected[1][b] -
                                  nary.projected[2][c];
                OCSP_ASSERT(cost >= 0);
                has_full_support |= cost + unary(y, b) + unary(z, c) == 0;
            }
        OCSP_ASSERT(has_full_support);
    }
}

}  // namespace ocsp
