groups:
  - name: shop
    interval: 15s
    rules:
      - alert: HostFailing
        expr: riffle_estimate_items_low{job="shop_errors"} > 20
        for: 30s
        annotations:
          summary: '{{ $labels.host }} failed at least {{ $value }} requests in 5 minutes'
