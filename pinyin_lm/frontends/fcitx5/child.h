// The engine's process. No call waits longer than PATIENCE, whatever the engine does.
#pragma once

#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <nlohmann/json.hpp>
#include <optional>
#include <string>
#include <vector>

extern char **environ;

class Child {
public:
    using Json = nlohmann::json;

    explicit Child(std::vector<std::string> command) : command_(std::move(command)) { start(); }
    ~Child() { close(socket_); }  // the engine saves what it has learned, and exits

    // Nothing, if the engine is starting, or has just failed.
    std::optional<Json> ask(const Json &request) {
        const auto deadline = Clock::now() + PATIENCE;
        if (socket_ < 0 && Clock::now() >= next_start_) start();
        if (socket_ < 0 || !is_ready()) return {};
        const auto line = request.dump(-1, ' ', false, Json::error_handler_t::replace) + '\n';
        const auto sent = send(socket_, line.data(), line.size(), MSG_NOSIGNAL | MSG_DONTWAIT);
        auto answer = sent == ssize_t(line.size()) ? receive(deadline) : std::nullopt;
        if (answer) {
            pause_ = {};
        } else {
            restart();
        }
        return answer;
    }

private:
    using Clock = std::chrono::steady_clock;
    using Milliseconds = std::chrono::milliseconds;
    static constexpr Milliseconds PATIENCE{400}, LONGEST_START{30'000}, LONGEST_PAUSE{10'000};
    static constexpr size_t LONGEST_ANSWER = 1 << 20;
    static constexpr int PROTOCOL = 1;

    void start() {
        std::erase_if(ended_, [](pid_t pid) { return waitpid(pid, nullptr, WNOHANG) != 0; });
        started_ = Clock::now();
        next_start_ = started_ + LONGEST_PAUSE;
        int ends[2];
        if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends)) return;
        std::vector<char *> arguments;
        for (auto &word : command_) arguments.push_back(word.data());
        arguments.push_back(nullptr);
        posix_spawn_file_actions_t actions;
        posix_spawn_file_actions_init(&actions);
        posix_spawn_file_actions_adddup2(&actions, ends[1], STDIN_FILENO);
        posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
        const int failed = posix_spawn(&pid_, arguments[0], &actions, nullptr, arguments.data(), environ);
        posix_spawn_file_actions_destroy(&actions);
        close(ends[1]);
        socket_ = failed ? (close(ends[0]), -1) : ends[0];
    }

    // An engine that keeps failing is started ever more seldom.
    void restart() {
        close(socket_);
        socket_ = -1;
        greeted_ = false;
        received_.clear();
        if (waitpid(pid_, nullptr, WNOHANG) == 0) {  // so the id is still that of our child
            kill(pid_, SIGKILL);
            ended_.push_back(pid_);
        }
        next_start_ = Clock::now() + pause_;
        if (pause_ == Milliseconds{}) start();
        pause_ = std::min(2 * pause_ + PATIENCE, LONGEST_PAUSE);
    }

    bool is_ready() {
        if (greeted_) return true;
        // Only the first keys wait for a slow start.
        const auto greeting = receive(started_ + PATIENCE);
        greeted_ = greeting && greeting->contains("protocol") && greeting->at("protocol") == PROTOCOL;
        if (!greeted_ && (greeting || broken_ || Clock::now() > started_ + LONGEST_START)) restart();
        return greeted_;
    }

    std::optional<Json> receive(Clock::time_point deadline) {
        size_t end;
        broken_ = false;
        while ((end = received_.find('\n')) == std::string::npos) {
            const auto left = std::chrono::ceil<Milliseconds>(deadline - Clock::now()).count();
            pollfd waiting{socket_, POLLIN, 0};
            const int ready = poll(&waiting, 1, std::max<long>(left, 0));
            if (ready < 0 && errno == EINTR) continue;
            if (ready <= 0) return {};
            char buffer[4096];
            const auto size = recv(socket_, buffer, sizeof buffer, MSG_DONTWAIT);
            broken_ = size <= 0 || received_.size() > LONGEST_ANSWER;
            if (broken_) return {};
            received_.append(buffer, size);
        }
        auto answer = Json::parse(received_.substr(0, end), nullptr, false);
        received_.erase(0, end + 1);
        broken_ = !answer.is_object();
        if (broken_) return {};
        return std::optional<Json>(std::in_place, std::move(answer));
    }

    std::vector<std::string> command_;
    std::vector<pid_t> ended_;  // killed, and not yet waited for
    std::string received_;
    pid_t pid_ = -1;
    int socket_ = -1;
    bool greeted_ = false, broken_ = false;
    Clock::time_point started_, next_start_;
    Milliseconds pause_{};
};
