using System.Collections.Concurrent;
using ActorStorage.Cluster.Hosting;
using ActorStorage.Cluster.Wire;
using ActorStorage.Emulation.Commands;
using ActorStorage.Emulation.Input;
using ActorStorage.Protocol.Nodes;

namespace ActorStorage.Cluster.Fronts;

/// <summary>Gives the processes instructions, and matches their receipts.</summary>
internal sealed class Instructor(Exchange exchange, Presence presence, CancellationToken stopping)
{
    private static readonly TimeSpan WaitForVitals = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan WaitForAFault = TimeSpan.FromSeconds(30);

    private readonly ConcurrentDictionary<long, TaskCompletionSource<Receipt>> _awaited = new();
    private long _lastNumber;

    public void Receive(Receipt receipt) => _awaited.GetValueOrDefault(receipt.Number)?.TrySetResult(receipt);

    public async Task<IReadOnlyList<NodeVitals>> VitalsAsync()
    {
        presence.NoteProcesses();
        var receipts = await Task.WhenAll(presence.Bulletin.Processes.Where(process => presence.IsPresent(process.Name))
            .Select(process => AskAsync(process, new ReadVitals(), WaitForVitals)));
        return [.. receipts.SelectMany(receipt => receipt?.Vitals ?? []).DistinctBy(vitals => vitals.Node)];
    }

    /// <summary>Nothing is done unless every one of the processes is there.</summary>
    public async Task InjectAsync(IReadOnlyList<Posting> processes, TargetedFault fault, long[] blobs)
    {
        presence.NoteProcesses();
        if (processes.FirstOrDefault(process => !presence.IsPresent(process.Name)) is { } absent)
        {
            var node = fault.Nodes.First(absent.Nodes.Contains);
            throw new JobFailedException(presence.IsGuest(absent.Name)
                ? $"{node} is not there: run the node command on its host"
                : $"{node} is killed: restart it first");
        }
        var receipts = await Task.WhenAll(
            processes.Select(process => AskAsync(process, new InjectFault(fault.Line, blobs), WaitForAFault)));
        foreach (var (process, receipt) in processes.Zip(receipts).Where(one => one.Second is not { Failure: "" }))
            throw new JobFailedException(receipt?.Failure ?? $"process {process.Name} does not answer");
    }

    private async Task<Receipt?> AskAsync(Posting process, Instruction instruction, TimeSpan patience)
    {
        var number = Interlocked.Increment(ref _lastNumber);
        var awaited = _awaited[number] = new(TaskCreationOptions.RunContinuationsAsynchronously);
        try
        {
            exchange.Post(process.Address, instruction with { Number = number });
            return await awaited.Task.WaitAsync(patience, stopping);
        }
        catch (TimeoutException)
        {
            return null;
        }
        finally
        {
            _awaited.TryRemove(number, out _);
        }
    }
}
