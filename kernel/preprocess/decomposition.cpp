#include "preprocess/decomposition.hpp"

#include <cmath>
#include <queue>
#include <random>
#include <tuple>
#include <utility>

namespace ocsp {

namespace {

// Seeds take turns at so many levels of noise. Those at one level also sweep the graph, by scores
// in which distance outweighs fill.
constexpr unsigned NOISE_LEVELS = 4, SWEEPING_LEVEL = 1;
constexpr double SCORE_PER_DISTANCE = 1e6;

// Keeps, for each vertex, the number of edges that are missing among its neighbours.
class FillGraph {
public:
    FillGraph(int count, const Scopes& scopes, Monitor& monitor)
        : neighbours(count), fill(count), marks_(count), monitor_(monitor) {
        for (const std::vector<int>& scope : scopes) {
            monitor.spend(int64_t(scope.size() * scope.size()));
            for (int x : scope)
                std::copy_if(scope.begin(), scope.end(), std::back_inserter(neighbours[x]),
                             [x](int y) { return x != y; });
        }
        for (std::vector<int>& list : neighbours) {
            std::sort(list.begin(), list.end());
            list.erase(std::unique(list.begin(), list.end()), list.end());
        }
        for (int x = 0; x < count; ++x) {
            mark_neighbours(x);
            for (int y : neighbours[x]) {
                monitor.spend(int64_t(neighbours[y].size()));
                fill[x] += degree(x) - 1;
                for (int z : neighbours[y]) fill[x] -= is_marked(z);
            }
            fill[x] /= 2;
        }
    }

    int degree(int x) const { return int(neighbours[x].size()); }

    // Returns the vertices whose fill may have changed.
    std::vector<int> eliminate(int x) {
        const std::vector<int> clique = neighbours[x];
        std::vector<int> changed = clique;
        for (size_t first = 0; first < clique.size() && fill[x]; ++first) {
            mark_neighbours(clique[first]);
            for (size_t second = first + 1; second < clique.size(); ++second)
                if (!is_marked(clique[second])) connect(clique[first], clique[second], changed);
        }
        for (int y : clique) {
            fill[y] -= degree(y) - degree(x);
            neighbours[y].erase(std::find(neighbours[y].begin(), neighbours[y].end(), x));
        }
        ++stamp_;
        const auto is_repeat = [&](int y) { return std::exchange(marks_[y], stamp_) == stamp_; };
        changed.erase(std::remove_if(changed.begin(), changed.end(), is_repeat), changed.end());
        monitor_.spend(int64_t(100 + 50 * changed.size()));
        return changed;
    }

    std::vector<std::vector<int>> neighbours;
    std::vector<int64_t> fill;

private:
    void mark_neighbours(int x) {
        ++stamp_;
        for (int y : neighbours[x]) marks_[y] = stamp_;
        monitor_.spend(degree(x));
    }

    bool is_marked(int x) const { return marks_[x] == stamp_; }

    // The neighbours of x are marked, and stay so.
    void connect(int x, int y, std::vector<int>& changed) {
        int common = 0;
        for (int z : neighbours[y]) {
            if (!is_marked(z)) continue;
            ++common;
            --fill[z];
            changed.push_back(z);
        }
        monitor_.spend(2 * degree(y));
        fill[x] += degree(x) - common;
        fill[y] += degree(y) - common;
        neighbours[x].push_back(y);
        neighbours[y].push_back(x);
        marks_[y] = stamp_;
    }

    std::vector<int64_t> marks_;
    int64_t stamp_ = 0;
    Monitor& monitor_;
};

// Each vertex's distance from a far end of the graph, found by searching twice from `start`.
std::vector<int> distances_from_an_end(const std::vector<std::vector<int>>& neighbours, int start) {
    std::vector<int> distances;
    for (int pass = 0; pass < 2; ++pass) {
        distances.assign(neighbours.size(), 0);
        distances[start] = 1;
        std::vector<int> reached{start};
        for (size_t next = 0; next < reached.size(); ++next)
            for (int y : neighbours[reached[next]])
                if (!distances[y])
                    distances[y] = distances[reached[next]] + 1, reached.push_back(y);
        start = reached.back();
    }
    return distances;
}

}  // namespace

void Decomposition::assert_covers(const Scopes& scopes) const {
    if (!ASSERTIONS) return;
    const int count = int(order.size());
    for (int place = 0; place < count; ++place) OCSP_ASSERT(rank[order[place]] == place);
    const auto is_earlier = [&](int x, int y) { return rank[x] < rank[y]; };
    // Whether the cluster of the first of them to be eliminated has them all.
    const auto share_a_cluster = [&](const std::vector<int>& variables) {
        if (variables.empty()) return true;
        const int x = *std::min_element(variables.begin(), variables.end(), is_earlier);
        const auto is_there = [&](int y) {
            return y == x ||
                   std::binary_search(separators[x].begin(), separators[x].end(), y, is_earlier);
        };
        return rank[x] >= count - core || std::all_of(variables.begin(), variables.end(), is_there);
    };
    for (int x = 0; x < count; ++x) {
        const std::vector<int>& separator = separators[x];
        OCSP_ASSERT(std::is_sorted(separator.begin(), separator.end(), is_earlier));
        OCSP_ASSERT(separator.empty() || is_earlier(x, separator[0]));
        OCSP_ASSERT(int(separator.size()) <= width);
        OCSP_ASSERT(share_a_cluster(separator));  // the running intersection property
    }
    for (const std::vector<int>& scope : scopes) OCSP_ASSERT(share_a_cluster(scope));
}

Decomposition min_fill(const std::vector<int>& sizes, const Scopes& scopes, double largest_cluster,
                       unsigned seed, Monitor& monitor) {
    const int count = int(sizes.size());
    FillGraph graph(count, scopes, monitor);
    Decomposition result{{}, std::vector<int>(count, -1), std::vector<std::vector<int>>(count)};

    // Seed 0 is plain min-fill. Others also stretch each score a little, to get out of its ruts.
    std::mt19937 random(seed);
    std::vector<double> stretch(count, 1), score(count);
    const double noise = double(seed % NOISE_LEVELS) / NOISE_LEVELS;
    for (double& factor : stretch) factor += noise * random() / random.max();
    // On grids it closes in from all sides, and sweeping from one end is far better.
    std::vector<int> distances(count);
    if (seed % NOISE_LEVELS == SWEEPING_LEVEL && count)
        distances = distances_from_an_end(graph.neighbours, int(random() % count));
    using Entry = std::tuple<double, unsigned, int>;
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
    const auto rate = [&](int x) {
        score[x] = stretch[x] * double(graph.fill[x]) +
                   (graph.fill[x] ? SCORE_PER_DISTANCE * distances[x] : 0);
        queue.emplace(score[x], seed ? unsigned(random()) : graph.degree(x), x);
    };
    for (int x = 0; x < count; ++x) rate(x);

    const auto place = [&](int x) {
        result.rank[x] = int(result.order.size());
        result.order.push_back(x);
    };
    while (!queue.empty()) {
        const auto [its_score, tie, x] = queue.top();
        queue.pop();
        if (result.rank[x] >= 0 || its_score != score[x]) continue;
        double cells = 1;
        for (int y : graph.neighbours[x]) cells *= sizes[y];
        if (cells * sizes[x] > largest_cluster) break;
        place(x);
        result.separators[x] = graph.neighbours[x];
        result.width = std::max(result.width, graph.degree(x));
        result.work += cells * sizes[x];
        result.memory += cells;
        for (int y : graph.eliminate(x)) rate(y);
    }

    std::vector<int> core;
    for (int x = 0; x < count; ++x)
        if (result.rank[x] < 0) core.push_back(x);
    std::stable_sort(core.begin(), core.end(),
                     [&](int x, int y) { return graph.degree(x) < graph.degree(y); });
    std::for_each(core.begin(), core.end(), place);
    if ((result.core = int(core.size()))) {
        result.width = std::max(result.width, result.core - 1);
        result.work = result.memory = INFINITY;
    }
    for (std::vector<int>& separator : result.separators)
        std::sort(separator.begin(), separator.end(),
                  [&](int x, int y) { return result.rank[x] < result.rank[y]; });
    result.assert_covers(scopes);
    return result;
}

}  // namespace ocsp
