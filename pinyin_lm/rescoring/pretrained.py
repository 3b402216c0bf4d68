"""Opening a pretrained language model, from Hugging Face or from a folder."""

from __future__ import annotations

import os
import sys
import warnings
from functools import lru_cache
from typing import Any

from pinyin_lm.errors import InputError, excerpt, missing_extra
from pinyin_lm.rescoring.contests import Rescorer

# Weights are read only from safetensors, which cannot hold code.
_FILES = ["*.json", "*.safetensors", "*.txt", "*.model"]
_PROBE = "我们今天去北京"


@lru_cache(1)
def pretrained(name: str) -> Rescorer:
    try:
        import torch
        import transformers
    except ImportError:
        raise missing_extra("--careful", "neural") from None
    from pinyin_lm.rescoring.causal import Causal
    from pinyin_lm.rescoring.masked import Masked

    folder = name if os.path.isdir(name) else _downloaded(name)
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


def _downloaded(name: str) -> str:
    from huggingface_hub import snapshot_download
    from huggingface_hub.utils import disable_progress_bars, enable_progress_bars

    wanted: dict[str, Any] = {"allow_patterns": _FILES, "ignore_patterns": ["*/*"]}
    try:
        folder = snapshot_download(name, local_files_only=True, **wanted)
        if {"config.json"} <= {*os.listdir(folder)} and any(
            f.endswith(".safetensors") for f in os.listdir(folder)
        ):
            return folder
    except (OSError, ValueError):
        pass
    try:
        disable_progress_bars()
        size = sum(file.file_size for file in snapshot_download(name, dry_run=True, **wanted))
        enable_progress_bars()
        print(f"Downloading {name} from Hugging Face, once: {size / 1e6:,.0f} MB.", file=sys.stderr)
        return snapshot_download(name, **wanted)
    except Exception as error:  # of the network, the hub or the disk
        raise InputError(
            f"{name}: no such folder, and Hugging Face did "
            f"not give it ({type(error).__name__}); where "
            f"there is a network, run `hf download {name} "
            f"--local-dir FOLDER`, and say --rescorer FOLDER"
        ) from None
