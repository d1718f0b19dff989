# Reads JSON lines of demo/traffic, oldest first, and prints "name value" for each fact about them.

function quantile(share,    step, below) {
    for (step = 0; searches > 0; step++)
        if ((below += searches_by_step[step]) >= share * searches)
            return step / 10
}

function print_facts(    user, top, name) {
    for (user in bytes_of) {
        fact["users"]++
        if (top == "" || bytes_of[user] > bytes_of[top])
            top = user
    }
    fact["top_user"] = top
    fact["top_bytes"] = bytes_of[top]
    fact["p50"] = quantile(0.5)
    fact["p99"] = quantile(0.99)
    for (name in fact)
        printf "%s %.15g\n", name, fact[name]
}

BEGIN { FS = "\"" }

{
    minute = substr($4, 12, 5); message = $12; route = $24; path = $32
    status = substr($35, 2) + 0; bytes = substr($37, 2) + 0
    duration_ms = substr($39, 2) + 0; user = substr($41, 2) + 0

    fact["lines"]++
    fact["bytes"] += bytes
    bytes_of[user] += bytes
    if (!requests_for[path]++)
        fact["paths"]++
    if (bytes > fact["largest"])
        fact["largest"] = bytes
}

status >= 500 { fact["errors"]++; fact["errors_" minute]++ }
status < 500 && duration_ms > 2000 { fact["slow"]++ }
status == 200 { fact["ordinary"]++ }
user == 3000 { fact["session"]++ }

route == "/api/search" {
    fact["searches_" minute]++
    searches++
    searches_by_step[int(duration_ms * 10 + 0.5)]++
}

message ~ /was not placed/ { fact["failed_orders"]++; failed_in[user] = minute }

status == 201 && (user in failed_in) {
    if (failed_in[user] == minute && !has_retried[user]++)
        fact["retries"]++
}

END { print_facts() }
