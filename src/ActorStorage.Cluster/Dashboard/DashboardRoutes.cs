using System.Text.Json;
using ActorStorage.Cluster.Control;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Output;
using ActorStorage.Protocol;
using ActorStorage.S3;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace ActorStorage.Cluster.Dashboard;

/// <summary>
/// Serves the dashboard. The static page holds no cluster data and is open to all; the view that it fetches needs the
/// control token.
/// </summary>
internal static class DashboardRoutes
{
    public const string Prefix = "/_dashboard/";

    private const string ContentSecurityPolicy =
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; "
        + "base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

    private static readonly JsonSerializerOptions Compact = new(JsonText.Options) { WriteIndented = false };

    private static readonly (string File, string Type)[] Assets =
    [
        ("page.css", "text/css"),
        ("page.js", "text/javascript"),
        ("draw.js", "text/javascript"),
    ];

    public static string Link(string endpoint, string token) =>
        $"{endpoint}{Prefix}#token={Uri.EscapeDataString(token)}";

    /// <param name="viewAt">Gives the view at a moment. A live cluster ignores the moment.</param>
    public static void Map(
        IEndpointRouteBuilder routes,
        string token,
        Func<Duration, CancellationToken, Task<DashboardView>> viewAt
    )
    {
        routes.MapGet("/", RedirectToPage);
        // The route matches without its last slash too, where the page's relative links would not.
        routes.MapGet(Prefix, http =>
            http.Request.Path == Prefix ? SendAsync(http, "index.html", "text/html") : RedirectToPage(http)
        );
        foreach (var (file, type) in Assets)
            routes.MapGet(Prefix + file, http => SendAsync(http, file, type));
        routes.MapGet(Prefix + "view", http =>
            ControlToken.IsIn(http.Request, token)
                ? SendViewAsync(http, viewAt)
                : BrowserGuard.RefuseAsync(
                    http,
                    StatusCodes.Status401Unauthorized,
                    "the dashboard needs the control token"
                )
        );
    }

    private static Task RedirectToPage(HttpContext http)
    {
        http.Response.Redirect(Prefix);
        return Task.CompletedTask;
    }

    private static async Task SendAsync(HttpContext http, string file, string type)
    {
        var headers = http.Response.Headers;
        headers.ContentType = $"{type}; charset=utf-8";
        headers.CacheControl = "no-cache";
        headers.ContentSecurityPolicy = ContentSecurityPolicy;
        headers.XContentTypeOptions = "nosniff";
        await using var resource = Assertion.NotNull(
            typeof(DashboardRoutes).Assembly.GetManifestResourceStream($"dashboard/{file}")
        );
        await resource.CopyToAsync(http.Response.Body, http.RequestAborted);
    }

    private static async Task SendViewAsync(
        HttpContext http,
        Func<Duration, CancellationToken, Task<DashboardView>> viewAt
    )
    {
        try
        {
            var view = await viewAt(
                new Duration(S3Request.WholeNumber(http.Request.Query["at"]) ?? 0),
                http.RequestAborted
            );
            http.Response.Headers.CacheControl = "no-store";
            await http.Response.WriteAsJsonAsync(view, Compact, http.RequestAborted);
        }
        catch (Exception failure) when (Failures.IsExpected(failure) && !http.Response.HasStarted)
        {
            await BrowserGuard.RefuseAsync(http, StatusCodes.Status503ServiceUnavailable, failure.Message);
        }
    }
}
