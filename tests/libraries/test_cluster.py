"""Dask arrays on two worker processes."""

import logging
import os

import dask.array as da
import numpy as np
import pytest
from distributed import Client, LocalCluster

import quantext
from tests.helpers import assert_same
from tests.libraries.test_dask import check_mixed_chunks

Q = [0.5, 0.999]


@pytest.fixture(scope="module")
def client():
    options = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "silence_logs": logging.CRITICAL,
    }
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster) as client,
    ):
        yield client


def test_sources(client, tmp_path):
    generated = da.random.default_rng(0).lognormal(size=(200_000, 3), chunks=(20_000, 2))
    generated.to_zarr(str(tmp_path / "a.zarr"))
    a = generated.compute()
    moved = generated.rechunk((50_000, 1), method="p2p")
    for source in (generated, generated.persist(), da.from_zarr(str(tmp_path / "a.zarr")), moved):
        for axis in (None, 0):
            assert_same(quantext.quantile(source, Q, axis).compute(), quantext.quantile(a, Q, axis))


def test_short_lanes_with_and_without_a_mask(client, rng):
    a = rng.random((60, 9000))
    for data in (a, np.ma.masked_greater(a, 0.8)):
        lazy = quantext.quantile(da.from_array(data, (2, 9000), asarray=False), Q, 0)
        assert_same(lazy.compute(), quantext.quantile(data, Q, 0))


@pytest.mark.parametrize("fatal_read", [1, 2], ids=["first pass", "second pass"])
def test_a_worker_dies_in_mid_run(client, fatal_read, tmp_path):
    def read(chunk, block_id=None):
        if block_id == (17,):
            reads = len(list(tmp_path.iterdir())) + 1
            (tmp_path / str(reads)).touch()
            if reads == fatal_read:
                os._exit(1)
        return chunk

    client.wait_for_workers(2)
    a = da.random.default_rng(1).normal(size=10**6, chunks=40_000)
    result = quantext.quantile(a.map_blocks(read, meta=np.empty(0)), Q).compute()
    assert len(list(tmp_path.iterdir())) >= 3
    assert_same(result, np.quantile(a.compute(), Q))
    client.wait_for_workers(2)


def test_plain_masked_and_empty_chunks_mixed(client):
    check_mixed_chunks()


@pytest.mark.parametrize(
    "declared", [np.ma.zeros((0, 0)), np.zeros((0, 0))], ids=["masked", "plain"]
)
def test_a_climatology_with_some_masked_chunks(client, declared, rng):
    a, by = rng.random((240, 2000)), np.arange(240) % 12
    a[100:, ::7] = -999
    whole = np.ma.masked_equal(a, -999)
    x = da.from_array(a, (6, 2000)).map_blocks(
        lambda chunk: np.ma.masked_equal(chunk, -999) if chunk.min() < 0 else chunk, meta=declared
    )
    for call in (
        lambda x: quantext.grouped_quantile(x, [0.0, 0.9], by).values,
        lambda x: quantext.quantile(x, 0.0, 0),
    ):
        assert call(x).compute().tolist() == call(whole).tolist()
