using ActorStorage.Emulation.Clients;
using ActorStorage.Emulation.VirtualTime;

namespace ActorStorage.Testing;

/// <summary>
/// A store or read that is under way. It moves on only while the cluster runs, which is why it is no task.
/// </summary>
public sealed class ClientCall
{
    private readonly Simulation _simulation;
    private readonly Task<byte[]> _task;

    internal ClientCall(Simulation simulation, Func<Task<byte[]>> work)
    {
        _simulation = simulation;
        _task = simulation.Begin(work);
    }

    /// <summary>The client has its answer, which may be a refusal.</summary>
    public bool IsAnswered => _task.IsCompleted;

    /// <summary>Runs the cluster until the client has its answer.</summary>
    /// <returns>The bytes that were read or stored.</returns>
    /// <exception cref="IOException">The cluster refused, for the cause in the message.</exception>
    public byte[] Finish()
    {
        try
        {
            return _simulation.Complete(() => _task);
        }
        catch (StorageException refused)
        {
            throw new IOException(refused.Message, refused);
        }
    }
}
