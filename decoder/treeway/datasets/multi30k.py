"""Multi30k: its files and its terms."""

from treeway.datasets.download import Download

URL = "https://raw.githubusercontent.com/multi30k/dataset"
TERMS = """\
Multi30k is for non-commercial research and education. It is no part of Treeway.
It comes from https://github.com/multi30k/dataset, whose authors ask you to cite:
  Elliott, Frank, Sima'an and Specia (2016). Multi30K: Multilingual English-German Image
    Descriptions. https://www.aclweb.org/anthology/W16-3210
  Elliott, Frank, Barrault, Bougares and Specia (2017), for the French. Findings of the Second
    Shared Task on Multimodal Machine Translation and Multilingual Image Description.
    https://www.aclweb.org/anthology/W17-4718
"""

# Fixed commits, because the English training text was edited after Treeway's copy of it.
_TOKENISED = "7bee46bc74186b4b6254603143610f730d40bf66/data/task1/tok/{}.lc.norm.tok.{}"
_RAW = "c9be912dc05a3ebf9ae5bb5f7f58c1791cda43ab/data/task1/raw/{}.{}.gz"
_CHECKSUMS = {
    "train.en": "84be9b7a9793c33ab70dd6cdfae0d5c55023705aebbf4c6e26e57fec9715fd1e",
    "train.fr": "fcd079da8fce11e218d997131bdefc1216c64136687dcbfd22b6ec4a33091aa0",
    "train.de": "98dd493418b59f3d5a001f889e7c6a1ccf4ed78097d73be08bd6fa2bd1dde58b",
    "val.en": "ceb1d09421e501ba4303611fce85bc865247f134b3863aa8a2fe11c3131ae512",
    "val.fr": "c60350b0951ae6560b25d2016486b0024cd929091055235f579949938ea26cb7",
    "val.de": "f3f8828f9ee06acb52f6790962e2af4aefcbeab5d95f6cd99dbefc8e6fc32395",
    "test2016.en": "d85b71edf38e84cb96f1bd910694c9340be638d196f4ce8cfc944c87839ff802",
    "test2016.fr": "762b2e531441370d9cbf9a7eb201e58d5fb6e51de080f28d174e8626719cf661",
    "test2016.de": "dcd704af51491b5df827b6693f092f7e8f43fca97da3e4883a3169a1123eae1c",
    "raw/train.en": "f7cb7c7d411f6039a15de94de8c4d1709fada7b7474791598fd18451ec62427d",
    "raw/train.fr": "87fd0969fd5d58acc23d2b8d024261df5177e1120c65b54011ca634736dcd661",
    "raw/val.en": "1f2a23d992769b5b3d209b0a10dd0b77c08cceb1f20dfb97ed0aafa49d107227",
    "raw/val.fr": "3a61fe933a20608d6102b5d94dd0870ce8502d1cbec73511afff489ddab0c756",
    "raw/test2016.en": "399a4382932c1aadd3ceb9bef1008d388a64c76d4ae4e9d4728c6f4301cac182",
    "raw/test2016.fr": "dd64ea1883b68f55c887118839b434edc68b1dae3be6064c3bd5ab38033ddc6b",
}


def _download(name: str, checksum: str) -> Download:
    raw = name.startswith("raw/")
    part, language = name.removeprefix("raw/").replace("test2016", "test_2016_flickr").split(".")
    path = (_RAW if raw else _TOKENISED).format(part, language)
    return Download(name, path, checksum, escaped=not raw)


FILES = [_download(name, checksum) for name, checksum in _CHECKSUMS.items()]
