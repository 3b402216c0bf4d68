"""Finding Rime's user folder."""

from __future__ import annotations

import os
import sys

from pinyin_lm.errors import InputError
from pinyin_lm.frontends.installing import xdg_path


def usual_folders() -> dict[str, str]:
    """By the name of the front end, whether or not they exist."""
    if sys.platform == "win32":
        return {"Weasel": _chosen_in_weasel() or xdg_path("APPDATA", "~/AppData/Roaming", "Rime")}
    if sys.platform == "darwin":
        return {"Squirrel": os.path.expanduser("~/Library/Rime")}
    return {
        "fcitx5": xdg_path("XDG_DATA_HOME", "~/.local/share", "fcitx5", "rime"),
        "fcitx5 from Flatpak": os.path.expanduser("~/.var/app/org.fcitx.Fcitx5/data/fcitx5/rime"),
        "IBus": xdg_path("XDG_CONFIG_HOME", "~/.config", "ibus", "rime"),
    }


def user_folder(given: str | None) -> str:
    if given is not None:
        if not os.path.isdir(given):
            raise InputError(f"{given}: no such folder")
        return given
    usual = usual_folders()
    found = {name: path for name, path in usual.items() if os.path.isdir(path)}
    if len(found) == 1:
        return found.popitem()[1]
    listed = ", ".join(f"{path} ({name})" for name, path in (found or usual).items())
    if found:
        raise InputError(f"Rime has several user folders: {listed}; choose one with --folder")
    raise InputError(
        f"Rime's user folder is not at {listed}; start Rime once, or name it with --folder"
    )


if sys.platform == "win32":
    import winreg

    def _chosen_in_weasel() -> str:
        try:
            with winreg.OpenKey(winreg.HKEY_CURRENT_USER, r"Software\Rime\Weasel") as key:
                return str(winreg.QueryValueEx(key, "RimeUserDir")[0])
        except OSError:
            return ""
