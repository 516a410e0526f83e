using ActorStorage.Protocol.Messages;

namespace ActorStorage.Emulation.Clients;

/// <summary>The cluster could not do what a client asked.</summary>
internal sealed class RefusedException(Refusal refusal) : IOException(Explain(refusal))
{
    public Refusal Refusal => refusal;

    private static string Explain(Refusal refusal) => refusal switch
    {
        Refusal.NotFound => "no such file",
        Refusal.DiskFull => "a disk is full",
        Refusal.Collapsed => "the cluster has collapsed, and only serves reads",
        Refusal.Lost => "too few good dispersals are left",
        _ => "too few nodes, or the supernode, answered in time",
    };
}
