"""The report on the paper's experiments."""
import re

from observations import palemap


def test_the_report_stands_alone_and_sets_our_numbers_beside_the_papers(tmp_path):
    palemap("reproduce", "--out", tmp_path, "--bootstrap", 4, "--eic-resamples", 2, timeout=850)
    assert [path.name for path in tmp_path.iterdir()] == ["report.html"]
    html = (tmp_path / "report.html").read_text()

    addresses = re.findall(r"""\b(?:src|href)=["']?([^"' >]{1,30})""", html)
    assert addresses and all(address.startswith(("data:", "#")) for address in addresses)

    text = " ".join(re.sub(r"<[^>]*>", " ", html).split())
    ours = re.search(r"10 % noise ([\d.]+)° ± [\d.]+° 46\.3° ± 0\.6°", text)
    assert abs(float(ours[1]) - 45) < 5
    assert "50.3° ± 2.3°" in text
    assert not re.search(r"\b(nan|inf)\b", text)

    section, = (part for part in html.split("<h2>") if "null" in part.split("</h2>")[0].lower())
    assert section.count("data:image/png") == 3
