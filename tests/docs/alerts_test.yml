# For `promtool test rules`. prometheus.sh tries the same rule with a real Prometheus and daemon.
rule_files: [../../docs/alerts.yml]
evaluation_interval: 15s
tests:
  - interval: 15s
    input_series:
      - series: riffle_estimate_items_low{job="shop_errors",host="shop-1"}
        values: 2 2 3 3 3
      - series: riffle_estimate_items_low{job="shop_errors",host="shop-5"}
        values: 1 25 50 75 100
    alert_rule_test:
      - eval_time: 30s
        alertname: HostFailing
      - eval_time: 1m
        alertname: HostFailing
        exp_alerts:
          - exp_labels: {job: shop_errors, host: shop-5}
            exp_annotations: {summary: shop-5 failed at least 100 requests in 5 minutes}
