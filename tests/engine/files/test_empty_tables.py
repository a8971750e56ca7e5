"""A file that gives nothing, beside others that do, is named."""

import pytest

from tests.support import command


@pytest.mark.parametrize("text", ["", "Month,Lake inflow (MWh)\n", "Month\n2027-01\n2027-02\n"])
def test_a_file_with_no_figures_is_not_passed_over_in_silence(tmp_path, text):
    (tmp_path / "units.csv").write_text("Unit,Min (MW),Max (MW),Cost ($/MWh)\nGas,0,50,30\n")
    (tmp_path / "load.csv").write_text("Hour,Load (MW)\n1,20\n2,30\n")
    (tmp_path / "inflow.csv").write_text(text)
    assert "inflow.csv" in command("solve", tmp_path).err
