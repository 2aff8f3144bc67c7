#include "preprocess/ordering.hpp"

#include <numeric>

namespace ocsp {

namespace {

constexpr int SMOOTHING_ROUNDS = 30;

std::vector<int> places_in(const std::vector<int>& order) {
    std::vector<int> places(order.size());
    for (size_t place = 0; place < order.size(); ++place) places[order[place]] = int(place);
    return places;
}

// `incident` lists the functions of each variable.
std::vector<int> breadth_first(const Network& network, const Scopes& incident, int start) {
    std::vector<int> order{start};
    std::vector<char> is_met(network.count()), is_followed(network.functions.size());
    is_met[start] = true;
    for (size_t next = 0; next < order.size(); ++next) {
        const size_t known = order.size();
        for (int function : incident[order[next]])
            if (!std::exchange(is_followed[function], true))
                for (int y : network.functions[function].scope)
                    if (!std::exchange(is_met[y], true)) order.push_back(y);
        std::stable_sort(order.begin() + known, order.end(),
                         [&](int x, int y) { return incident[x].size() < incident[y].size(); });
    }
    OCSP_ASSERT(int(order.size()) == network.count());
    return order;
}

}  // namespace

double mean_reach(const Network& network, const std::vector<int>& order) {
    const std::vector<int> places = places_in(order);
    std::vector<int> reaches(order.size());
    for (const Function& function : network.functions) {
        int last = 0;
        for (int x : function.scope) last = std::max(last, places[x]);
        for (int x : function.scope) reaches[x] = std::max(reaches[x], last - places[x]);
    }
    return std::accumulate(reaches.begin(), reaches.end(), 0.0) / double(order.size());
}

std::vector<int> banded_order(const Network& network, Monitor& monitor) {
    Scopes incident(network.count());
    int64_t entries = 0;
    for (size_t index = 0; index < network.functions.size(); ++index)
        for (int x : network.functions[index].scope) incident[x].push_back(int(index)), ++entries;
    std::vector<int> order = breadth_first(network, incident, 0);
    order = breadth_first(network, incident, order.back());
    for (int round = 0; round < SMOOTHING_ROUNDS; ++round) {
        monitor.spend(4 * entries + 50 * network.count());
        const std::vector<int> places = places_in(order);
        std::vector<double> pulls(places.begin(), places.end());
        for (const Function& function : network.functions) {
            double middle = 0;
            for (int x : function.scope) middle += double(places[x]) / function.arity();
            for (int x : function.scope) pulls[x] += middle;
        }
        for (int x : order) pulls[x] /= double(incident[x].size() + 1);
        std::stable_sort(order.begin(), order.end(),
                         [&](int x, int y) { return pulls[x] < pulls[y]; });
    }
    return order;
}

}  // namespace ocsp
