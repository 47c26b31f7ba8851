"""Prints the median milliseconds of one reading of the process tree, with four Python workers in it.

In local mode the driver's JVM is the executor, so this calls what an executor does at each heartbeat.
"""

import statistics
import time

from pyspark.sql import SparkSession

spark = SparkSession.builder.getOrCreate()
spark.sparkContext.parallelize(range(4), 4).foreach(lambda _: time.sleep(1))
tree = spark._jvm.org.apache.spark.executor.ProcfsMetricsGetter.pTreeInfo()


def milliseconds():
    start = time.perf_counter()
    assert tree.computeAllMetrics().pythonRSSTotal() > 0
    return 1000 * (time.perf_counter() - start)


print(f"{statistics.median(milliseconds() for _ in range(50)):.0f}")
spark.stop()
