import pytest

import shiftroute
from shiftroute.formats.text import read_text
from shiftroute.formats.tomltext import read_toml
from tests.support.days import SAMPLES, street, street_file


@pytest.mark.parametrize(
    ("code_page", "text"),
    [
        ("cp1252", "Zoë"),
        ("cp1252", "Müller, Straße, O\u2019Néill, £5, 20°C, à côté, Søren, São João, nº 3, „Größe“, 40 m²"),
        ("cp1250", "Łukasz Wałęsa, Kraków, Śląsk"),
        ("cp1251", "Иван Петров, Москва, улица Ленина, медсестра"),
        ("cp1253", "Γιώργος Παπαδόπουλος, Αθήνα, νοσοκόμα"),
        ("cp932", "山田さん、東京都、かんごし"),
        ("cp850", "Müller, Schäfer, Köln"),
    ],
)
def test_a_code_page_is_recognised_and_named_with_a_sample(tmp_path, code_page, text, caplog):
    (tmp_path / "names.txt").write_bytes(f"id\n{text}".encode(code_page))
    assert read_text(tmp_path / "names.txt") == f"id\n{text}"
    (warning,) = caplog.messages
    assert f"was read as {code_page}" in warning and warning.endswith("save the file as UTF-8")
    assert warning.split('"')[1] in text


def test_json_toml_and_benchmark_text_take_a_code_page(tmp_path):
    path = street_file(tmp_path, {"workers.0.id": "NAME"})
    path.write_bytes(path.read_text().replace("NAME", "Zoë").encode("cp1252"))
    assert shiftroute.read(path) == street({"workers.0.id": "Zoë"})
    path.write_bytes('name = "Zoë"\r\n'.encode("cp1252"))
    assert read_toml(path) == {"name": "Zoë"}
    path.write_bytes(("# Zoë\r" + read_text(SAMPLES / "curtois.txt")).encode("cp1252"))
    assert shiftroute.read(path) == shiftroute.read(SAMPLES / "curtois.txt")
