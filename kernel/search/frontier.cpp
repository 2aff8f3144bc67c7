#include "search/frontier.hpp"

namespace ocsp {

std::optional<Frontier::Node> Frontier::take(Cost ceiling) {
    const std::lock_guard lock(mutex_);
    if (open_.empty() || open_.top().bound >= ceiling) return std::nullopt;
    const Node node = open_.top();
    open_.pop();
    size_ -= bytes(node);
    taken_.insert(node.bound);
    return node;
}

void Frontier::finish(const Node& node, const std::vector<Node>& rest) {
    const std::lock_guard lock(mutex_);
    OCSP_ASSERT(taken_.count(node.bound));
    taken_.erase(taken_.find(node.bound));
    for (const Node& child : rest) {
        OCSP_ASSERT(child.bound >= node.bound);  // so the floor never falls
        OCSP_ASSERT(node.length < child.length && child.length <= child.path->size());
        open_.push(child);
        size_ += bytes(child);
    }
}

Cost Frontier::floor() const {
    const std::lock_guard lock(mutex_);
    return std::min(open_.empty() ? TOP : open_.top().bound,
                    taken_.empty() ? TOP : *taken_.begin());
}

void Frontier::assign(const std::vector<Node>& nodes) {
    OCSP_ASSERT(taken_.empty());
    open_ = {nodes.begin(), nodes.end()};
}

std::vector<Frontier::Node> Frontier::drain() {
    std::vector<Node> nodes;
    for (; !open_.empty(); open_.pop()) nodes.push_back(open_.top());
    return nodes;
}

bool Frontier::is_full() const {
    const std::lock_guard lock(mutex_);
    return size_ > capacity_;
}

}  // namespace ocsp
