// Passes fcitx5's events to `pinyin-lm engine`, and shows its answers. See docs/protocol.md.
// ENGINE_COMMAND and SETTINGS_PATH are defined by `pinyin-lm fcitx5 install`.

#include <fcitx-utils/event.h>
#include <fcitx/addonfactory.h>
#include <fcitx/addonmanager.h>
#include <fcitx/candidatelist.h>
#include <fcitx/inputcontext.h>
#include <fcitx/inputmethodengine.h>
#include <fcitx/inputpanel.h>
#include <fcitx/instance.h>

#include <deque>
#include <functional>
#include <utility>

#include "child.h"
#include "settings.h"

namespace {

using namespace fcitx;
using Json = nlohmann::json;
using Send = std::function<void(Json)>;

constexpr size_t CONTEXT_CHARACTERS = 2000;

const char *kind_of(const InputContext &field) {
    static constexpr std::pair<CapabilityFlag, const char *> KINDS[] = {
        {CapabilityFlag::Password, "password"}, {CapabilityFlag::Sensitive, "private"},
        {CapabilityFlag::Digit, "number"},      {CapabilityFlag::Number, "number"},
        {CapabilityFlag::Dialable, "phone"},    {CapabilityFlag::Url, "url"},
        {CapabilityFlag::Email, "email"},
    };
    for (auto [flag, name] : KINDS) {
        if (field.capabilityFlags().test(flag)) return name;
    }
    return "text";
}

Json modifiers_of(const Key &key) {
    static constexpr std::pair<KeyState, const char *> MODIFIERS[] = {
        {KeyState::Shift, "shift"}, {KeyState::CapsLock, "caps_lock"}, {KeyState::Ctrl, "control"},
        {KeyState::Alt, "alt"},     {KeyState::Super, "super"},        {KeyState::Super2, "super"},
    };
    auto held = Json::array();
    for (auto [state, name] : MODIFIERS) {
        if (key.states().test(state)) held.push_back(name);
    }
    return held;
}

// Where a character begins, or the end.
size_t byte_of(const std::string &text, size_t character) {
    size_t at = 0;
    for (; at < text.size(); ++at) {
        if ((text[at] & 0xC0) != 0x80 && character-- == 0) break;
    }
    return at;
}

std::optional<std::string> text_before(const InputContext &field) {
    const auto &around = field.surroundingText();
    if (!field.capabilityFlags().test(CapabilityFlag::SurroundingText) || !around.isValid()) return {};
    const size_t end = std::min(around.cursor(), around.anchor());
    const size_t first = byte_of(around.text(), end - std::min(end, CONTEXT_CHARACTERS));
    return around.text().substr(first, byte_of(around.text(), end) - first);
}

bool shows_preedit(const InputContext &field) { return field.capabilityFlags().test(CapabilityFlag::Preedit); }

// Qt and GTK write their preedit themselves, before they tell us of a reset or a loss of focus.
// Whatever we commit after that, Qt puts in the next field, even a password field.
bool writes_own_preedit(const InputContext &field) {
    return field.capabilityFlags().test(CapabilityFlag::ClientUnfocusCommit);
}

// Whether the composition would be lost unless we commit it, and may safely be committed.
bool is_ours_to_write(const InputContextEvent &event) {
    const InputContext &field = *event.inputContext();
    switch (event.type()) {
    case EventType::InputContextSwitchInputMethod: {
        // fcitx5 switches by itself when a field becomes a password field.
        const auto reason = static_cast<const InputContextSwitchInputMethodEvent &>(event).reason();
        return reason != InputMethodSwitchedReason::CapabilityChanged;
    }
    case EventType::InputContextFocusOut:  // fcitx5 has written the preedit that a field shows
        return !writes_own_preedit(field) && !shows_preedit(field);
    default:
        return !writes_own_preedit(field);
    }
}

// Writing this preedit gives what Enter would: all but the spaces between the syllables.
Text preedit_of(const Json &answer) {
    const std::string shown = answer.at("preedit"), chosen = answer.at("chosen");
    Text preedit;
    if (!chosen.empty()) preedit.append(chosen, TextFormatFlag::Underline);
    for (size_t start = chosen.size(); start < shown.size();) {
        const size_t space = std::min(shown.find(' ', start), shown.size());
        if (space > start) preedit.append(shown.substr(start, space - start), TextFormatFlag::Underline);
        if (space < shown.size()) preedit.append(" ", {TextFormatFlag::Underline, TextFormatFlag::DontCommit});
        start = space + 1;
    }
    preedit.setCursor(byte_of(shown, answer.at("cursor")));
    return preedit;
}

// A request replaces the page that made it, so each works on its own copy of `send`.
struct Word : CandidateWord {
    Word(const std::string &text, int index, Send send)
        : CandidateWord(Text(text)), number(std::to_string(index + 1) + ". "), index(index), send(send) {}
    void select(InputContext *) const override { Send{send}({{"type", "click"}, {"index", index}}); }

    Text number;
    int index;
    Send send;
};

class Page : public CandidateList, public PageableCandidateList, public CursorMovableCandidateList {
public:
    Page(const Json &answer, Send send)
        : send_(send), page_(answer.at("page")), highlight_(answer.at("highlight")), more_(answer.at("more")) {
        const auto &predictions = answer.at("predictions");
        if (!predictions.empty()) highlight_ = predictions.size();  // none, since Space takes none
        for (const auto &text : predictions.empty() ? answer.at("candidates") : predictions) {
            words_.emplace_back(text, size(), send);
        }
        setPageable(this);
        setCursorMovable(this);
    }
    const Text &label(int index) const override { return words_.at(index).number; }
    const CandidateWord &candidate(int index) const override { return words_.at(index); }
    int size() const override { return words_.size(); }
    int cursorIndex() const override { return highlight_ < size() ? highlight_ : -1; }
    CandidateLayoutHint layoutHint() const override { return CandidateLayoutHint::NotSet; }
    bool hasPrev() const override { return page_ > 0; }
    bool hasNext() const override { return more_; }
    bool usedNextBefore() const override { return true; }
    void prev() override { step("page", -1); }
    void next() override { step("page", 1); }
    void prevCandidate() override { step("highlight", -1); }
    void nextCandidate() override { step("highlight", 1); }

private:
    void step(const char *type, int step) { Send{send_}({{"type", type}, {"step", step}}); }

    Send send_;
    int page_, highlight_;
    bool more_;
    std::deque<Word> words_;
};

class Engine : public InputMethodEngineV2 {
public:
    explicit Engine(Instance *instance) : instance_(instance) {}

    // The engine reads the same file, and another front end may have changed it.
    const Configuration *getConfig() const override {
        settings_.read(SETTINGS_PATH);
        return &settings_;
    }
    void setConfig(const RawConfig &changes) override {
        settings_.read(SETTINGS_PATH);
        settings_.load(changes, true);
        settings_.write(SETTINGS_PATH);
    }

    void keyEvent(const InputMethodEntry &, KeyEvent &event) override {
        const Key key = event.rawKey();
        Json request = {{"type", "key"}, {"key", uint32_t(key.sym())}, {"release", event.isRelease()}};
        request["modifiers"] = modifiers_of(key);
        // An application that never updates its text must not undo what the engine has committed.
        if (auto before = text_before(*event.inputContext()); before && before != before_) {
            request["before"] = *(before_ = before);
        }
        if (send(event.inputContext(), std::move(request))) event.filterAndAccept();
    }
    void activate(const InputMethodEntry &, InputContextEvent &event) override {
        before_.reset();
        send(event.inputContext(), {{"type", "focus"}});
    }
    void deactivate(const InputMethodEntry &, InputContextEvent &event) override {
        end_composition(event);
        send(event.inputContext(), {{"type", "close"}});
    }
    void reset(const InputMethodEntry &, InputContextEvent &event) override { end_composition(event); }
    std::string subModeLabelImpl(const InputMethodEntry &, InputContext &) override {
        return english_ ? "英" : "拼";
    }

private:
    void end_composition(const InputContextEvent &event) {
        InputContext *field = event.inputContext();
        if (is_ours_to_write(event)) send(field, {{"type", "flush"}});
        clear_panel(field);  // first, so that `give_up` finds nothing to write if the engine fails
        before_.reset();
        send(field, {{"type", "reset"}});
    }

    bool send(InputContext *field, Json request) {
        const std::string kind = kind_of(*field);
        if (kind == "password" && request["type"] == "key") return false;  // these never leave fcitx5
        request["field"] = std::to_string(reinterpret_cast<uintptr_t>(field));
        request["kind"] = kind;
        request["commit_choices"] = writes_own_preedit(*field) && !shows_preedit(*field);
        try {
            if (const auto answer = child_.ask(request)) return show(field, *answer);
        } catch (const std::exception &) {  // an error's answer, or none that we know
        }
        give_up(field);
        return false;
    }

    bool show(InputContext *field, const Json &answer) {
        const std::string commit = answer.at("commit"), shown = answer.at("preedit");
        auto &panel = field->inputPanel();
        const bool was_empty = panel.empty();
        if (!commit.empty()) field->commitString(commit);
        panel.reset();
        const bool has_list = !shown.empty() || !answer.at("predictions").empty();
        if (!shown.empty()) {
            const Text preedit = preedit_of(answer);
            shows_preedit(*field) ? panel.setClientPreedit(preedit) : panel.setPreedit(preedit);
            panel.setAuxDown(Text(answer.at("notice").get<std::string>()));
        }
        if (has_list) {
            panel.setCandidateList(std::make_unique<Page>(answer, [this, field](Json r) { send(field, r); }));
        }
        if (!was_empty || has_list) update(field);
        await_pause(field, answer.at("pause"));
        if (std::exchange(english_, answer.at("english").get<bool>()) != english_) {
            field->updateUserInterface(UserInterfaceComponent::StatusArea);
        }
        return answer.at("used");
    }

    // Keys and this timer run on one thread, so a key always meets the list that was last shown.
    void await_pause(InputContext *field, const Json &milliseconds) {
        if (!timer_) {
            timer_ = instance_->eventLoop().addTimeEvent(CLOCK_MONOTONIC, 0, 1000, [this](auto *, uint64_t) {
                if (auto *paused = pausing_.get(); paused && paused->hasFocus()) send(paused, {{"type", "pause"}});
                return true;
            });
        }
        timer_->setEnabled(false);
        if (milliseconds.is_null()) return;
        pausing_ = field->watch();
        timer_->setNextInterval(1000 * milliseconds.get<uint64_t>());
        timer_->setOneShot();
    }

    // What was being composed is written as it stands, so that no key is lost.
    void give_up(InputContext *field) {
        const auto &panel = field->inputPanel();
        const auto typed = panel.clientPreedit().toStringForCommit() + panel.preedit().toStringForCommit();
        before_.reset();
        if (typed.empty()) return;
        clear_panel(field);
        field->commitString(typed);
    }

    static void clear_panel(InputContext *field) {
        if (field->inputPanel().empty()) return;
        field->inputPanel().reset();
        update(field);
    }

    static void update(InputContext *field) {
        field->updatePreedit();
        field->updateUserInterface(UserInterfaceComponent::InputPanel);
    }

    Instance *instance_;
    mutable Settings settings_;
    std::unique_ptr<EventSourceTime> timer_;
    TrackableObjectReference<InputContext> pausing_;
    Child child_{std::vector<std::string>{ENGINE_COMMAND}};
    std::optional<std::string> before_;
    bool english_ = false;
};

struct Factory : AddonFactory {
    AddonInstance *create(AddonManager *manager) override { return new Engine(manager->instance()); }
};

}  // namespace

FCITX_ADDON_FACTORY(Factory)
