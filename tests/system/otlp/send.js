// Sends 1000 log records with OpenTelemetry's SDK, and prints what the SDK warns of.
//
// Usage: node send.js URL proto|http none|gzip
'use strict';

const [url, exporterName, compression] = process.argv.slice(2);
const { diag, DiagConsoleLogger, DiagLogLevel, ROOT_CONTEXT, trace } = require('@opentelemetry/api');
const { OTLPLogExporter } = require(`@opentelemetry/exporter-logs-otlp-${exporterName}`);
const { resourceFromAttributes } = require('@opentelemetry/resources');
const { BatchLogRecordProcessor, LoggerProvider } = require('@opentelemetry/sdk-logs');

diag.setLogger(new DiagConsoleLogger(), DiagLogLevel.WARN);
const exporter = new OTLPLogExporter({ url, compression });
const provider = new LoggerProvider({
  resource: resourceFromAttributes({ 'service.name': 'shop' }),
  // One batch, since the SDK may send several at once, and their order would then vary.
  processors: [new BatchLogRecordProcessor(exporter, { maxExportBatchSize: 2000 })],
});
const logger = provider.getLogger('checkout', '1.2');

logger.emit({
  timestamp: [1709210096, 123456789],
  severityNumber: 13,
  severityText: 'WARNING',
  eventName: 'refund',
  body: { note: 'café "x"\n', parts: [1.5, true], raw: new Uint8Array([251, 255]) },
  attributes: { order: -1000, level: 'gold' },
  context: trace.setSpanContext(ROOT_CONTEXT, {
    traceId: '000102030405060708090a0b0c0d0e0f',
    spanId: 'f0f1f2f3f4f5f6f7',
    traceFlags: 1,
  }),
});
for (let order = 1; order < 1000; order++) {
  const severityNumber = order % 10 === 0 ? 17 : 9;
  logger.emit({ severityNumber, body: `order ${order}`, attributes: { order } });
}
provider.shutdown().catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
