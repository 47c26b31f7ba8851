"""Jobs that compute, for the benchmark of savings.

Usage: computing.py KIND DATA LENGTH

DATA is the folder that tests/lab/tpch.py fills. Each job is an endless row of steps. LENGTH is how many of them to run,
or, as in `50s`, for how long.
"""

import sys
import time
from itertools import count, cycle
from pathlib import Path

from pyspark import StorageLevel
from pyspark.ml.clustering import KMeans
from pyspark.ml.functions import array_to_vector
from pyspark.sql import SparkSession, Window
from pyspark.sql import functions as f


def finish(rows):
    rows.write.format("noop").mode("overwrite").save()


def tpch(spark, data):
    for table in ["customer", "lineitem", "nation", "orders", "part", "partsupp", "supplier"]:
        spark.read.parquet(f"file:{data}/{table}").createOrReplaceTempView(table)
    for number in cycle([3, 9, 18]):
        yield spark.sql((data / f"{number}.sql").read_text()).collect()


def shuffle(spark, data):
    items = spark.read.parquet(f"file:{data}/lineitem")
    items = items.select(
        "l_orderkey", "l_partkey", "l_suppkey", "l_extendedprice", "l_shipdate", "l_shipmode", "l_comment"
    )
    for column in cycle(["l_partkey", "l_suppkey"]):
        yield finish(items.repartition(64, column).sortWithinPartitions("l_shipdate", "l_comment"))


def kmeans(spark, _):
    coordinates = f.array(*[f.rand(seed) for seed in range(20)])
    points = spark.range(0, 1_000_000, 1, 24).select(array_to_vector(coordinates).alias("features")).cache()
    for seed in count():
        yield KMeans(k=40, maxIter=6, tol=0, seed=seed, initMode="random").fit(points)


def pandas(spark, data):
    def smooth(items):
        items = items.sort_values("l_orderkey")
        prices = items.groupby("l_suppkey")["price"]
        items["price"] = prices.transform(lambda price: price.rolling(7, min_periods=1).median())
        return items

    items = spark.read.parquet(f"file:{data}/lineitem")
    items = items.select("l_orderkey", "l_suppkey", "l_comment", f.col("l_extendedprice").cast("double").alias("price"))
    group = f.expr("l_suppkey % 64")
    for third in cycle(range(3)):
        yield finish(
            items.where(group % 3 == third).repartition(64, group).groupBy(group).applyInPandas(smooth, items.schema)
        )


def report(spark, data):
    orders, items = (spark.read.parquet(f"file:{data}/{table}") for table in ["orders", "lineitem"])
    sold = items.join(orders, items.l_orderkey == orders.o_orderkey).where("l_linenumber <= 3")
    for key in cycle(["o_custkey", "l_partkey"]):
        in_order = Window.partitionBy(key).orderBy("l_shipdate")
        yield finish(sold.select(key, f.sum("l_extendedprice").over(in_order), f.rank().over(in_order)))


def lookup(spark, _):
    """Its cache is costly to make, is read again and again, and fills most of Spark's part of the heap."""
    digest = f.expr("repeat(sha2(string(id), 512), 16)")
    spark.conf.set("spark.sql.inMemoryColumnarStorage.batchSize", 1000)
    texts = spark.range(0, 2_800_000, 1, 64).select(digest.alias("text"))
    # A cache that may go to disk is as quick in 2g, and PySpark's own MEMORY_ONLY would compress this one to little.
    texts.persist(StorageLevel(useDisk=False, useMemory=True, useOffHeap=False, deserialized=True))
    for needle in count():
        yield texts.where(f.col("text").contains(f"{needle}abcd")).count()


kind, data, length = sys.argv[1:]
session = SparkSession.builder.getOrCreate()
start = time.monotonic()
for done, _ in enumerate(globals()[kind](session, Path(data)), 1):
    if time.monotonic() - start >= int(length[:-1]) if length.endswith("s") else done >= int(length):
        break
session.stop()
