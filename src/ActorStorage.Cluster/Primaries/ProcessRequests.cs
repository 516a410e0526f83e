using System.Collections.Concurrent;
using ActorStorage.Cluster.Hosting;
using ActorStorage.Cluster.Wire;
using ActorStorage.Emulation.Commands;
using ActorStorage.Emulation.Input;
using ActorStorage.Protocol.Nodes;

namespace ActorStorage.Cluster.Primaries;

/// <summary>
/// Sends the primary's requests to the processes, and matches each response to its request by number.
/// </summary>
internal sealed class ProcessRequests(MessageRouter router, ProcessTracker tracker, CancellationToken stopping)
{
    private static readonly TimeSpan StatsTimeout = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan FaultTimeout = TimeSpan.FromSeconds(30);

    private readonly ConcurrentDictionary<long, TaskCompletionSource<ProcessResponse>> _pending = new();
    private long _lastNumber;

    public void Receive(ProcessResponse response) =>
        _pending.GetValueOrDefault(response.Number)?.TrySetResult(response);

    public async Task<IReadOnlyList<NodeStats>> NodeStatsAsync()
    {
        tracker.RefreshPids();
        var responses = await Task.WhenAll(
            tracker
                .ClusterView.Processes.Where(process => tracker.IsPresent(process.Name))
                .Select(process => AskAsync(process, new ReadStats(), StatsTimeout))
        );
        return [.. responses.SelectMany(response => response?.Stats ?? []).DistinctBy(stats => stats.Node)];
    }

    /// <summary>Nothing is done unless every one of the processes is there.</summary>
    public async Task InjectAsync(IReadOnlyList<ProcessAssignment> processes, TargetedFault fault, long[] blobs)
    {
        tracker.RefreshPids();
        if (processes.FirstOrDefault(process => !tracker.IsPresent(process.Name)) is { } absent)
        {
            var node = fault.Nodes.First(absent.Nodes.Contains);
            throw new JobFailedException(
                tracker.IsGuest(absent.Name)
                    ? $"{node} is not there: run the node command on its host"
                    : $"{node} is killed: restart it first"
            );
        }
        var responses = await Task.WhenAll(
            processes.Select(process => AskAsync(process, new InjectFault(fault.Line, blobs), FaultTimeout))
        );
        foreach (var (process, response) in processes.Zip(responses).Where(one => one.Second is not { Failure: "" }))
            throw new JobFailedException(response?.Failure ?? $"process {process.Name} does not answer");
    }

    private async Task<ProcessResponse?> AskAsync(ProcessAssignment process, ProcessRequest request, TimeSpan timeout)
    {
        var number = Interlocked.Increment(ref _lastNumber);
        var awaited = new TaskCompletionSource<ProcessResponse>(TaskCreationOptions.RunContinuationsAsynchronously);
        _pending[number] = awaited;
        try
        {
            router.Post(process.Address, request with { Number = number });
            return await awaited.Task.WaitAsync(timeout, stopping);
        }
        catch (TimeoutException)
        {
            return null;
        }
        finally
        {
            _pending.TryRemove(number, out _);
        }
    }
}
