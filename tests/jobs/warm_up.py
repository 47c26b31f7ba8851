"""Loads the classes that the jobs of computing.py do, for the lab's shared archive."""

import tempfile

from pyspark.sql import SparkSession

spark = SparkSession.builder.getOrCreate()
with tempfile.TemporaryDirectory() as folder:
    spark.range(100).selectExpr("id", "string(id % 7) AS key").write.parquet(f"file:{folder}/rows")
    rows = spark.read.parquet(f"file:{folder}/rows").cache()
    rows.join(rows.groupBy("key").count(), "key").sort("id").write.format("noop").mode("overwrite").save()
spark.stop()
