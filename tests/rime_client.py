"""Types through the real librime. It runs as a process of its own, since Rime starts only once.

usage: rime_client.py SHARED_FOLDER USER_FOLDER SCHEMA [OPTION…]
It deploys, and prints the list of schemas. Then for each line of keys it prints what was committed.
"""

import ctypes
import sys
from ctypes import POINTER, Structure, byref, c_char_p, c_int, c_size_t, c_void_p


class Traits(Structure):
    _fields_ = (
        ("data_size", c_int),
        ("shared_data_dir", c_char_p),
        ("user_data_dir", c_char_p),
        ("distribution", c_char_p * 3),
        ("app_name", c_char_p),
        ("modules", c_void_p),
        ("min_log_level", c_int),
        ("log_dir", c_char_p),
    )


class Commit(Structure):
    _fields_ = (("data_size", c_int), ("text", c_char_p))


class Schema(Structure):
    _fields_ = (("id", c_char_p), ("name", c_char_p), ("reserved", c_void_p))


class Schemas(Structure):
    _fields_ = (("size", c_size_t), ("list", POINTER(Schema)))


def sized(kind):
    return kind(ctypes.sizeof(kind) - ctypes.sizeof(c_int))


def main(shared, user, schema, *options):
    rime = ctypes.CDLL("librime.so.1", ctypes.RTLD_GLOBAL)
    traits = sized(Traits)
    traits.shared_data_dir, traits.user_data_dir, traits.log_dir = shared, user, user
    traits.app_name, traits.min_log_level = b"rime.test", 2
    rime.RimeSetup(byref(traits))
    rime.RimeInitialize(None)
    if rime.RimeStartMaintenance(True):
        rime.RimeJoinMaintenanceThread()
    schemas = Schemas()
    rime.RimeGetSchemaList(byref(schemas))
    print(*(schemas.list[n].id.decode() for n in range(schemas.size)))
    rime.RimeCreateSession.restype = c_size_t
    session = c_size_t(rime.RimeCreateSession())
    rime.RimeSelectSchema(session, schema)
    for option in options:
        rime.RimeSetOption(session, option, True)
    for line in sys.stdin.buffer:
        rime.RimeSimulateKeySequence(session, line.rstrip(b"\n"))
        commit = sized(Commit)
        print(commit.text.decode() if rime.RimeGetCommit(session, byref(commit)) else "")
    rime.RimeFinalize()


if __name__ == "__main__":
    main(*(argument.encode() for argument in sys.argv[1:]))
