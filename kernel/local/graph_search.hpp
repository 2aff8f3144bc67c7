// Local search on a graph: feasibility jump up to a first solution, and annealing from there.
//
// Feasibility jump (Luteberget and Sartor, 2023) takes the jumps that lower the weighted violation,
// and breaks out of local minima by raising the weights of what is violated. Annealing goes in
// rounds of growing length, each of which starts from the best solution.
#pragma once

#include "local/moves.hpp"
#include "local/sequencing.hpp"

namespace ocsp::local {

class GraphSearch : public Search {
public:
    // The graph must outlive it, and not change.
    GraphSearch(const Graph& graph, const Point& hint, uint64_t seed);

    void adopt(const Point& solution) override;

private:
    enum class Style {
        sequencing,  // by the moves of `Sequencing`, among solutions
        strict,      // by those of `Moves`, among solutions
        relaxed,     // by the same, through violations whose weights adapt
    };
    enum class Ending { none, repair, fill };

    // A kind of move. It gets work by how far it has lately brought the energy down.
    struct Arm {
        Opening opening;
        Ending ending;
        double gain = 0, work = 1;
        double clock = 0;  // its work divided by its share; the arm that is behind goes next
        std::vector<double> rises = {};
    };
    // The temperatures are 0 until they have been measured, in a round of descent.
    struct Schedule {
        Style style;
        int64_t length;
        double hot = 0, cold = 0;
        int rounds = 0;
    };

    int64_t step() override;
    void seek_feasibility();
    void reroute();
    void resequence();
    void start_round();
    void measure_temperatures();
    void anneal();
    void attempt(Arm& arm);
    void adapt_weights();
    void go_to(const Point& values);
    void commit();

    const Graph& graph_;
    State state_;
    Moves moves_;
    Sequencing sequencing_;
    std::vector<std::pair<int, double>> hard_;  // each hard node with its unit of weight
    std::vector<double> units_;                 // the same, by node
    std::vector<Arm> arms_;
    Arm sequencing_arm_{Opening::change, Ending::repair};
    std::vector<Schedule> schedules_;

    Roulette roulette_{0};
    Schedule* schedule_ = nullptr;
    double start_temperature_ = 0, temperature_ = 0;
    int64_t round_start_ = 0, round_end_ = 0, next_adaptation_ = 0, next_sequencing_ = 0;
    bool has_won_ = false;
};

}  // namespace ocsp::local
