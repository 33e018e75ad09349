import re

import numpy as np

from climate_db.names import fold


def test_plain_text_keeps_only_its_letters_and_digits():
    for codes in np.random.default_rng(0).integers(0, 128, (500, 12)):
        text = "".join(map(chr, codes))
        assert fold(text) == " ".join(re.findall("[a-z0-9]+", text.lower()))


def test_accents_and_other_scripts():
    assert [*map(fold, ["Viña-del  Mar", "Straße_1", "«Ñuñoa»"])] == ["vina del mar", "strasse 1", "nunoa"]
