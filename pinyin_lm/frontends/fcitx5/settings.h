// The settings as fcitx5's dialog shows them. ime/preferences.py has the same names and defaults.
#pragma once

#include <fcitx-config/configuration.h>
#include <fcitx-config/iniparser.h>
#include <fcitx-utils/fs.h>
#include <fcitx-utils/key.h>

#include <string>

namespace pinyin_lm {

using fcitx::Configuration, fcitx::IntConstrain, fcitx::Key, fcitx::Option;
using Text = Option<std::string>;
using Switch = Option<bool>;
using Count = Option<int, IntConstrain>;

FCITX_CONFIGURATION(
    Options,
    Text scheme{this, "Scheme", "Scheme (pinyin, xiaohe, ziranma, microsoft, sogou, zhuyin, or a file)", "pinyin"};
    Text fuzzy{this, "Fuzzy", "Fuzzy sounds (all, or as in z/zh,n/l,an/ang)", ""};
    Switch initials{this, "Initials", "Read initials", true};
    Switch typos{this, "Typos", "Allow for slips", true};
    Switch tones{this, "Tones", "Use tones", true};
    Switch punctuation{this, "Punctuation", "Chinese punctuation", true};
    Switch traditional{this, "Traditional", "Traditional characters", false};
    Switch emoji{this, "Emoji", "Emoji and symbols", false};
    Count page_size{this, "PageSize", "Candidates on a page", 9, IntConstrain(1, 9)};
    Text page_keys{this, "PageKeys", "Keys for paging (in pairs, as in -=,.)", "-="};
    Text choice_keys{this, "ChoiceKeys", "Keys for the second and third candidates (as in ;')", ""};
    Option<Key> punctuation_key{this, "PunctuationKey", "Toggle Chinese punctuation", Key("Control+period")};
    Option<Key> traditional_key{this, "TraditionalKey", "Toggle traditional characters", Key("Control+Shift+F")};
    Switch predictions{this, "Predictions", "Predict the next word", false};
    Switch careful{this, "Careful", "Improve a sentence during a pause (needs the extra [careful])", true};)

}  // namespace pinyin_lm

struct Settings : pinyin_lm::Options {
    void read(const std::string &path) {
        fcitx::RawConfig stored;
        if (FILE *file = fopen(path.c_str(), "rb")) {
            fcitx::readFromIni(stored, file);
            fclose(file);
        }
        load(stored);
    }

    // Through a second file, so that the engine never reads half of one.
    void write(const std::string &path) const {
        fcitx::RawConfig stored;
        save(stored);
        fcitx::fs::makePath(fcitx::fs::dirName(path));
        const std::string draft = path + ".new";
        FILE *file = fopen(draft.c_str(), "wb");
        if (!file) return;
        const bool is_written = fcitx::writeAsIni(stored, file);
        if (fclose(file) == 0 && is_written) rename(draft.c_str(), path.c_str());
    }
};
