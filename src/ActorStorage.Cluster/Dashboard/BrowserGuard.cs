using System.Net;
using ActorStorage.Cluster.Control;
using ActorStorage.Emulation.Output;
using Microsoft.AspNetCore.Http;

namespace ActorStorage.Cluster.Dashboard;

/// <summary>
/// Refuses cross-origin requests and DNS rebinding, by which any web page could make a browser call a server on
/// loopback.
/// </summary>
internal static class BrowserGuard
{
    public static Task InvokeAsync(HttpContext http, RequestDelegate next)
    {
        var request = http.Request;
        var host = http.Request.Host.Host;
        // Any port will do, so that the page can be reached through a tunnel.
        var isLoopback =
            host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
            || (IPAddress.TryParse(host, out var address) && IPAddress.IsLoopback(address));
        if (!isLoopback)
        {
            return RefuseAsync(
                http,
                StatusCodes.Status403Forbidden,
                "this server answers only as 127.0.0.1 or localhost"
            );
        }
        return request.Headers.Origin.Count == 0 || request.Headers.Origin == $"{request.Scheme}://{request.Host}"
            ? next(http)
            : RefuseAsync(http, StatusCodes.Status403Forbidden, "requests from other origins are refused");
    }

    public static Task RefuseAsync(HttpContext http, int status, string why)
    {
        http.Response.StatusCode = status;
        return http.Response.WriteAsJsonAsync(new ErrorReply(why), JsonText.Options);
    }
}
