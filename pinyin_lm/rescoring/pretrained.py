"""Opening a pretrained language model as a rescorer of contests. It needs PyTorch."""

from __future__ import annotations

import os
import warnings
from functools import lru_cache
from typing import Any

from pinyin_lm.errors import InputError, excerpt, missing_extra
from pinyin_lm.rescoring.base_model import BASE_MODEL, BASE_REVISION
from pinyin_lm.rescoring.contests import Rescorer
from pinyin_lm.rescoring.hub import model_folder, turn_off_telemetry

# Weights are read only from safetensors, which cannot hold code.
_FILES = ["*.json", "*.safetensors", "*.txt", "*.model"]
_PROBE = "我们今天去北京"


@lru_cache(1)
def pretrained(name: str) -> Rescorer:
    turn_off_telemetry()  # before Transformers imports the hub's client
    try:
        import torch
        import transformers
    except ImportError:
        raise missing_extra(
            f"{name} is no whole copy of {BASE_MODEL} at its pinned revision, so it", "neural"
        ) from None
    from pinyin_lm.rescoring.causal import Causal
    from pinyin_lm.rescoring.masked import Masked

    revision = BASE_REVISION if name == BASE_MODEL else None
    folder = name if os.path.isdir(name) else model_folder(name, revision, _FILES)
    transformers.logging.set_verbosity_error()
    transformers.logging.disable_progress_bar()
    safely: dict[str, Any] = {"trust_remote_code": False, "local_files_only": True}
    try:
        config = transformers.AutoConfig.from_pretrained(folder, **safely)
        tokenizer = transformers.AutoTokenizer.from_pretrained(folder, **safely)
        is_masked = type(config) in transformers.MODEL_FOR_MASKED_LM_MAPPING and not getattr(
            config, "is_decoder", False
        )
        loader = (
            transformers.AutoModelForMaskedLM if is_masked else transformers.AutoModelForCausalLM
        )
        model, loading = loader.from_pretrained(
            folder, use_safetensors=True, dtype=torch.float32, output_loading_info=True, **safely
        )
    except Exception as error:  # each library under it has exceptions of its own
        cause = excerpt(str(error).strip().partition("\n")[0], 150)
        remedy = (
            "it must be a masked or causal language model in safetensors, with no code of its own"
        )
        raise InputError(f"{name}: cannot be loaded ({cause}); {remedy}") from None
    if loading["missing_keys"]:
        raise InputError(f"{name}: it lacks the weights that predict words; name a language model")
    if tokenizer.unk_token_id in tokenizer.encode(_PROBE, add_special_tokens=False):
        raise InputError(f"{name}: its vocabulary lacks common Chinese characters; name another")
    rescorer = (Masked if is_masked else Causal)(model.eval(), tokenizer)
    if torch.cuda.is_available():
        model.cuda()
    elif config.model_type == "bert":  # others, such as XLM-RoBERTa, lose too much by it
        _in_eight_bits(model.base_model)
    return rescorer


def _in_eight_bits(layers: Any) -> None:
    """Twice as fast on a processor. A PyTorch that cannot do it keeps the weights as they are."""
    import torch

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            from torch.ao.quantization import per_channel_dynamic_qconfig, quantize_dynamic
        except ImportError:
            return
        if torch.backends.quantized.engine != "none":
            quantize_dynamic(layers, {torch.nn.Linear: per_channel_dynamic_qconfig}, inplace=True)
