"""The one place that imports ONNX Runtime, so that its telemetry is always off.

By default onnxruntime sends usage events to its makers, on Linux too. Call `import_onnxruntime`
before importing any library that imports it, such as RapidOCR.
"""

from __future__ import annotations

import os
from types import ModuleType


def import_onnxruntime() -> ModuleType:
    """The `onnxruntime` module, with telemetry off. Raises ImportError if it is not installed."""
    # The native library reads this once, as it loads.
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    import onnxruntime

    # For a program that imported it before us, when the variable comes too late.
    onnxruntime.disable_telemetry_events()
    module: ModuleType = onnxruntime
    return module
