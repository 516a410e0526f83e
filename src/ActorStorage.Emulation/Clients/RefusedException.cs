using ActorStorage.Protocol.Messages;

namespace ActorStorage.Emulation.Clients;

/// <summary>The cluster could not do what a client asked.</summary>
internal sealed class RefusedException(Refusal refusal) : IOException(Explain(refusal))
{
    public const string CollapseAdvice =
        "the console's 'reopen' lets it go on, and with recovery.on-loss = continue a loss does not stop it";

    public Refusal Refusal => refusal;

    private static string Explain(Refusal refusal) => refusal switch
    {
        Refusal.NotFound => "no such file",
        Refusal.DiskFull => "a disk is full",
        Refusal.Collapsed => $"the cluster has collapsed, and only serves reads: {CollapseAdvice}",
        Refusal.DiskFailed => "too many disks have failed with I/O errors: status names them",
        Refusal.Lost => "too few good dispersals are left",
        _ => "too few nodes, or the supernode, answered in time",
    };
}
