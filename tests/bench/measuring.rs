//! What the one setting that learning turns on costs an executor.

use crate::lab::{SPARK_3, SPARK_4, job, spark_client, typed};

pub fn run() {
    for version in [SPARK_3, SPARK_4] {
        let options = "--master 'local[4]' -c spark.ui.enabled=false -c spark.executor.processTreeMetrics.enabled=true";
        let ran = typed(&spark_client(version), &format!("spark-submit {options} {}", job("measuring.py"))).ok();
        println!("On Spark {version}, one reading of the process tree takes {} ms.", ran.stdout.trim());
    }
}
