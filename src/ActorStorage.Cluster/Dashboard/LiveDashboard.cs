using ActorStorage.Cluster.Control;
using ActorStorage.Cluster.Fronts;
using ActorStorage.Emulation.Output;
using ActorStorage.Emulation.Status;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace ActorStorage.Cluster.Dashboard;

/// <summary>What a running cluster shows of itself: the dashboard, the metrics and its health.</summary>
internal sealed class LiveDashboard(Front front, ClusterMetrics metrics)
{
    public void MapTo(IEndpointRouteBuilder routes)
    {
        DashboardRoutes.Map(routes, front.Token, (_, cancellation) => ViewAsync().WaitAsync(cancellation));
        routes.MapGet("/metrics", SendMetricsAsync);
        routes.MapMethods("/health", [HttpMethods.Get, HttpMethods.Head], SendHealthAsync);
    }

    private static ProcessView ViewOf(ProcessSummary process) => new(
        process.Name,
        $"Process {process.Name}{(!process.Present ? ", not answering" : process.Pid is { } pid ? $", pid {pid}" : "")}",
        process.Supernode,
        process.Nodes);

    private async Task<DashboardView> ViewAsync()
    {
        var (status, summary) = (await front.Interpreter.StatusAsync(), await front.SummaryAsync());
        var view = DashboardView.Of("Live cluster", front.Settings, status, [.. summary.Processes.Select(ViewOf)], front.Recent);
        return front.IsPaused && !status.Collapsed ? view with { Verdict = "paused" } : view;
    }

    private async Task SendMetricsAsync(HttpContext http)
    {
        var status = await front.Interpreter.StatusAsync();
        http.Response.ContentType = ClusterMetrics.ContentType;
        await http.Response.WriteAsync(metrics.TextOf(status), http.RequestAborted);
    }

    // From the supernode alone, so that a probe never waits for a node.
    private async Task SendHealthAsync(HttpContext http)
    {
        var verdict = !front.Ready.IsCompletedSuccessfully ? "starting"
            : front.IsPaused ? "paused"
            : DashboardView.VerdictOf(await front.InspectAsync(
                supernode => ClusterStatus.Of(front.Settings, supernode.State, front.Now, [], supernode.IsChecking)));
        http.Response.StatusCode =
            verdict is "starting" or "paused" or "collapsed" ? StatusCodes.Status503ServiceUnavailable : StatusCodes.Status200OK;
        await http.Response.WriteAsJsonAsync(new { Status = verdict }, JsonText.Options);
    }
}
