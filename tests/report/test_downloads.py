import pandas as pd

from mixtests.report.tables import for_download


def test_a_download_tells_excel_its_encoding():
    assert for_download(pd.DataFrame({"α": ["Süd"]})) == "\ufeffα\r\nSüd\r\n".encode()
