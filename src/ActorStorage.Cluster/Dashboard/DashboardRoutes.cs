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

/// <summary>The page, which holds nothing of a cluster, and the view that it draws, which needs the token.</summary>
internal static class DashboardRoutes
{
    public const string Prefix = "/_dashboard/";

    private const string OnlyItself =
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; "
        + "base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

    private static readonly JsonSerializerOptions Compact = new(JsonText.Options) { WriteIndented = false };

    private static readonly (string File, string Type)[] Parts =
    [
        ("page.css", "text/css"),
        ("page.js", "text/javascript"),
        ("draw.js", "text/javascript"),
    ];

    public static string Link(string endpoint, string token) =>
        $"{endpoint}{Prefix}#token={Uri.EscapeDataString(token)}";

    /// <param name="viewAt">A live cluster has only its present, whatever the moment.</param>
    public static void Map(
        IEndpointRouteBuilder routes,
        string token,
        Func<Duration, CancellationToken, Task<DashboardView>> viewAt
    )
    {
        routes.MapGet("/", ToPage);
        // The route matches without its last slash too, where the page's relative links would not.
        routes.MapGet(Prefix, http =>
            http.Request.Path == Prefix ? SendAsync(http, "index.html", "text/html") : ToPage(http)
        );
        foreach (var (file, type) in Parts)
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

    private static Task ToPage(HttpContext http)
    {
        http.Response.Redirect(Prefix);
        return Task.CompletedTask;
    }

    private static async Task SendAsync(HttpContext http, string file, string type)
    {
        var headers = http.Response.Headers;
        headers.ContentType = $"{type}; charset=utf-8";
        headers.CacheControl = "no-cache";
        headers.ContentSecurityPolicy = OnlyItself;
        headers.XContentTypeOptions = "nosniff";
        await using var resource = typeof(DashboardRoutes).Assembly.GetManifestResourceStream($"dashboard/{file}")!;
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
