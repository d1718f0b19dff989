# Prints a made-up access log. The same seed gives the same log with any awk.
#
#     awk -v lines=100000 -v seed=1 -f access-log.awk
#
# Columns: client, service, path, status, bytes, milliseconds.

function uniform() {
    seed = seed * 48271 % 2147483647
    return seed / 2147483647
}

function skewed(scale,    u) {
    u = uniform()
    return int(scale * u / (1.02 - u)) + 1
}

BEGIN {
    split("/ /search /cart /item/1 /item/2 /item/3 /help /video", paths)
    while (lines-- > 0) {
        client = "192.0.2." int(1 + 254 * uniform())
        u = uniform()
        service = u < 0.9 ? "shop" : u < 0.999 ? "api" : "admin"
        u = uniform()
        path = paths[1 + int(8 * u * u)]
        u = uniform()
        status = u < 0.93 ? 200 : u < 0.98 ? 404 : 503
        bytes = 200 + skewed(path == "/video" ? 900000 : 3000)
        print client, service, path, status, bytes, 5 + skewed(20)
    }
}
