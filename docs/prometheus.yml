rule_files: [alerts.yml]

scrape_configs:
  - job_name: shop_errors
    scrape_interval: 15s
    metrics_path: /v1/samplers/shop/estimate
    params:
      output: [prometheus]
      last: [5m]
      where: ['status>=500']
      group_by: [host]
    static_configs:
      - targets: ['127.0.0.1:7433']
