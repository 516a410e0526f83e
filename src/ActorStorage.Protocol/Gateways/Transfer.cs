using ActorStorage.Protocol.Hosting;
using ActorStorage.Protocol.Messages;

namespace ActorStorage.Protocol.Gateways;

/// <summary>One operation of a client, from the request that starts it to its CLOSE.</summary>
internal class Transfer(IMachineContext context, CatalogCaller caller, long id)
{
    public long Id => id;

    protected IMachineContext Context => context;

    protected bool IsClosed { get; private set; }

    protected long Lease { get; } = caller.NextNumber();

    public void Relay(CatalogCall call) =>
        Call(call, reply => Answer(new(id, reply.ErrorCode, reply.File) { Files = reply.Files }));

    /// <summary>Names the version to delete, so that a late copy of the call cannot delete a newer file.</summary>
    public void Remove(string name) => Call(new OpenRead(Lease, name, Version: 0), found =>
        {
            if (found.File is { } file)
                Relay(new Unlink(name, file.Version));
            else
                Answer(new(id, found.ErrorCode));
        });

    public virtual void Close()
    {
        IsClosed = true;
        caller.Cancel(this);
        context.Send(NodeId.Supernode, new Release(Lease));
    }

    protected void Call(CatalogCall call, Action<Reply> answered) => caller.Call(this, call, answered);

    protected void Answer(Answer answer) => context.Send(NodeId.Client, answer);
}
