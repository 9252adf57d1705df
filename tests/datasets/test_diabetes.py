import numpy as np
from sklearn.datasets import load_diabetes

import nlip


def test_it_is_scikit_learns_table_standardised_on_the_first_300_records():
    data, table = nlip.datasets.diabetes(), np.column_stack(load_diabetes(return_X_y=True, scaled=False))
    ours = np.vstack([np.column_stack(part) for part in ((data.A, data.q), (data.A_test, data.q_test))])
    np.testing.assert_allclose(ours * table[:300].std(axis=0) + table[:300].mean(axis=0), table, rtol=1e-12)
    assert data.test_error(np.zeros(len(data.names))) == np.mean(data.q_test**2)
