"""Long lists of ids."""

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc


def among(ids: pd.Series, others: pd.Series | pd.Index) -> pd.Series:
    """`isin`, which on Arrow's strings goes through `others` in Python and is far slower."""
    asked, known = (pa.array(each.astype("str"), pa.large_string()) for each in (ids, others))
    return pd.Series(pc.is_in(asked, known).to_numpy(zero_copy_only=False), ids.index, name=ids.name)
